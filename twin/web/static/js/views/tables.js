// A reactor's panels that are lists: its records, its sensors and its batches.

import { get, ofReactor } from "../api.js";
import { button, h, update } from "../dom.js";
import { correctLabResult, withdrawAction, withdrawLabResult } from "../forms/entries.js";
import { badge, inWords, plural, quiet, table } from "../parts.js";
import { reactorLink } from "../routes.js";
import { DAY, ago, date, moment, now, seconds } from "../time.js";
import { PERCENT, UNITS, amount, number } from "../units.js";
import { alertHistory } from "./alerts.js";
import { sensorLabel, unitName } from "./sensor-names.js";

const SENSOR_STATES = {
  good: ["running", "In order"],
  unheard: ["stale", "Never heard"],
  silent: ["stale", "Silent"],
  invalid: ["warning", "Invalid value"],
  stuck: ["warning", "Stuck"],
  "at odds": ["warning", "At odds with the others"],
};

function panel(load, content) {
  const element = h("div");
  return { element, load, show: (detail, loaded) => update(element, content(detail, loaded)) };
}

const small = (label, about, act) =>
  button(label, act, { class: "small", "aria-label": `${label} ${about}` });

export function recordsPanel(reactor) {
  return panel(
    () => get("alerts", { reactor, history: true }),
    (detail, alerts) => [
      h("section", {}, h("h2", {}, "Lab results"), labResults(detail)),
      h("section", {}, h("h2", {}, "Actions"), actions(detail)),
      h(
        "section",
        {},
        h("h2", {}, "Alerts"),
        alertHistory(alerts.filter((a) => a.batch === detail.batch.label)),
      ),
    ],
  );
}

function labResults(detail) {
  if (detail.lab.length === 0) return quiet("No lab result has been entered for this batch.");
  const sensors = detail.sensors.filter(({ name }) =>
    detail.lab.some(({ values }) => name in values),
  );
  const row = (sample) => {
    const about = `the sample of ${moment(sample.time)}`;
    const results = sensors.map((sensor) => reading(sensor, sample.values[sensor.name]));
    const buttons = h(
      "div",
      { class: "buttons" },
      small("Correct", about, () => correctLabResult(detail, sample)),
      small("Withdraw", about, () => withdrawLabResult(detail, sample)),
    );
    return { key: sample.time, cells: [moment(sample.time), ...results, buttons] };
  };
  const labels = sensors.map((sensor) => sensorLabel(sensor, sensors));
  return table(["Sample taken", ...labels, ""], detail.lab.map(row));
}

function actions(detail) {
  if (detail.actions.length === 0) return quiet("No action has been recorded for this batch.");
  const row = (action) => {
    const about = `the action of ${moment(action.time)}`;
    const withdraw = small("Withdraw", about, () => withdrawAction(detail, action));
    const cells = [
      moment(action.time),
      action.text,
      action.note,
      h("div", { class: "buttons" }, withdraw),
    ];
    return { key: action.id, cells };
  };
  return table(["When", "What", "Note", ""], detail.actions.map(row));
}

export function sensorsPanel() {
  return panel(undefined, ({ sensors, plant }) => {
    if (sensors.length === 0) return quiet("The plant file gives this reactor no sensors.");
    const row = (sensor) => ({
      key: sensor.name,
      cells: [
        [sensor.name, h("span", { class: "aside" }, sensorLabel(sensor))],
        sensorState(sensor),
        sensor.time && [
          reading(sensor, sensor.value),
          h("span", { class: "aside" }, ago(sensor.time)),
        ],
        sensor.refused
          ? `${plural(sensor.refused, "message")}. The last: ${sensor.last_refusal}`
          : "",
      ],
    });
    const refusals = sensors.some((sensor) => sensor.refused) ? "Refused" : "";
    return [
      table(["Sensor", "State", "Last reading", refusals], sensors.map(row)),
      quiet(`Readings come through the MQTT broker at ${plant.broker}.`),
    ];
  });
}

function sensorState({ state, is_lab: isLab }) {
  if (isLab && state === "unheard") return badge("waiting", "No sample yet");
  return badge(...SENSOR_STATES[isLab && state === "silent" ? "good" : state]);
}

function reading(sensor, value) {
  if (value === null || value === undefined) return "";
  if (sensor.measures === "pump_state") return value > 0 ? "on" : "off";
  return `${number(value, { maximumSignificantDigits: 6 })} ${unitName(sensor)}`.trim();
}

export function batchesPanel(reactor) {
  let batches, signature;
  async function load({ batch, progress }) {
    const fresh = JSON.stringify([batch, progress]);
    if (fresh !== signature) batches = await get(ofReactor(reactor, "/batches"));
    signature = fresh;
    return batches;
  }
  return panel(load, ({ card }) => {
    if (batches.length === 0) return quiet("This reactor has had no batch yet.");
    const headings = ["Started", "Length", "Load", "Methane", "Alerts"];
    return table(
      headings,
      batches.map((batch) => batchRow(batch, UNITS[card.size])),
    );
  });
}

function batchRow(batch, units) {
  const { reactor, label, start, end, load, methane, methane_expected: expected } = batch;
  const link = h(
    "a",
    { href: reactorLink(reactor, "curves", end ? label : undefined) },
    date(start),
  );
  const days = Math.max(0, Math.round((seconds(end ?? now()) - seconds(start)) / DAY));
  const solids = load.solids.map(
    ({ kind, mass }) => `${inWords(kind)} ${amount(parseFloat(mass), units.load)}`,
  );
  const share = expected > 0 && `${amount(methane / expected, PERCENT, 0)} of expected`;
  return {
    key: label,
    cells: [
      [link, load.name && h("span", { class: "aside" }, load.name)],
      `${plural(days, "day")}${end ? "" : ", running"}`,
      solids.join(", "),
      methane !== null &&
        h("span", {}, amount(methane, units.gas), h("span", { class: "aside" }, share)),
      batch.alerts.join(", ") || "None",
    ],
  };
}
