// Lab results and actions: entering, correcting and withdrawing them.

import { ofReactor, post, remove } from "../api.js";
import { h } from "../dom.js";
import { quiet } from "../parts.js";
import { moment, typed } from "../time.js";
import { GRAMS_PER_LITRE, UNITS, inField } from "../units.js";
import { sensorLabel, unitName } from "../views/sensor-names.js";
import { ask, choice, confirm, field, timeField } from "./form.js";

const KINDS = {
  dose_bicarbonate: "Dosed bicarbonate",
  replace_leachate: "Replaced leachate",
  draw_leachate: "Drew leachate",
  add_leachate: "Added water or leachate",
  note: "Something else (a note)",
};
const RECOMPUTING = "The estimate follows in a moment.";

export function enterLabResult(detail) {
  const { name } = detail.card;
  ask({
    title: `Lab result for ${name}`,
    fields: labFields(detail),
    submit: "Save result",
    async onSubmit({ time, ...values }) {
      if (Object.keys(values).length === 0) throw new Error("Enter at least one value.");
      const { changed } = await post(ofReactor(name, "/lab"), { time, values });
      return changed ? `Result saved. ${RECOMPUTING}` : "That result had been entered already.";
    },
  });
}

export function correctLabResult(detail, sample) {
  const { name } = detail.card;
  const emptied = Object.fromEntries(Object.keys(sample.values).map((sensor) => [sensor, null]));
  ask({
    title: `Correct a lab result of ${name}`,
    fields: labFields(detail, sample),
    submit: "Save correction",
    async onSubmit({ time: entered, ...values }) {
      const time = entered === typed(sample.time) ? sample.time : entered; // keeps its seconds
      await post(ofReactor(name, "/lab"), {
        time,
        values: { ...emptied, ...values },
        replaces: sample.time,
      });
      return `Result corrected. ${RECOMPUTING}`;
    },
  });
}

function labFields({ sensors, batch, has_tank: hasTank }, sample = undefined) {
  const tested = sensors.filter((sensor) => sensor.is_lab);
  if (tested.length === 0) {
    return quiet(
      "The plant file gives this reactor no sensor that measures vfa, alkalinity or ph. Add one, and restart the twin.",
    );
  }
  const result = (sensor) =>
    field(sensor.name, sensorLabel(sensor, tested), {
      unit: { name: unitName(sensor) },
      value: sample?.values[sensor.name],
    });
  return [
    quiet(`Of the ${hasTank ? "tank's leachate" : "free water"}. Leave out what was not tested.`),
    tested.map(result),
    timeField("time", "When the sample was taken", sample?.time ?? batch.end ?? undefined),
  ];
}

export function withdrawLabResult({ card }, { time, values }) {
  const consequence = `The twin will work ${card.name} out again without the sample of ${moment(time)}.`;
  confirm("Withdraw this lab result?", consequence, "Withdraw", async () => {
    await remove(ofReactor(card.name, "/lab"), { time, sensor: Object.keys(values) });
    return `Result withdrawn. ${RECOMPUTING}`;
  });
}

/** `proposed` may give a kind with its mass or volume. */
export function recordAction({ card }, proposed = {}) {
  const { dose, liquid } = UNITS[card.size];
  const needed = (unit, stored) => ({ unit, value: inField(stored, unit) });
  const mass = field("mass", "Sodium bicarbonate", needed(dose, proposed.mass));
  const volume = field("volume", "Volume", needed(liquid, proposed.volume));
  const quality = h(
    "div",
    { class: "pair" },
    field("vfa", "New liquid's VFA", { unit: GRAMS_PER_LITRE, placeholder: "water" }),
    field("alkalinity", "Alkalinity as CaCO₃", { unit: GRAMS_PER_LITRE, placeholder: "water" }),
  );
  function showFieldsFor(kind) {
    mass.hidden = kind !== "dose_bicarbonate";
    volume.hidden = !kind.endsWith("_leachate");
    quality.hidden = volume.hidden || kind === "draw_leachate";
  }
  const kind = proposed.kind ?? "dose_bicarbonate";
  showFieldsFor(kind);
  ask({
    title: `Record an action on ${card.name}`,
    fields: [
      choice("kind", "What was done", KINDS, {
        value: kind,
        onchange: (e) => showFieldsFor(e.target.value),
      }),
      [mass, volume, quality],
      timeField("time", "When"),
      field("note", "Note", { maxlength: 1000 }),
    ],
    submit: "Record",
    async onSubmit(values) {
      const { text } = await post(ofReactor(card.name, "/actions"), values);
      return `Recorded: ${text}.`;
    },
  });
}

export function withdrawAction({ card }, { id, time, text }) {
  const consequence = `The twin will work ${card.name} out again without “${text}” of ${moment(time)}.`;
  confirm("Withdraw this action?", consequence, "Withdraw", async () => {
    await remove(ofReactor(card.name, `/actions/${id}`));
    return `Action withdrawn. ${RECOMPUTING}`;
  });
}
