// Compares carrying on with the changes that the operator has in mind, and with the twin's remedy.

import { ofReactor, post } from "../api.js";
import { Chart, swatch } from "../charts/chart.js";
import { part } from "../charts/plots.js";
import { button, h, update } from "../dom.js";
import { recordAction } from "../forms/entries.js";
import { field, form } from "../forms/form.js";
import { toast } from "../frame.js";
import { quiet, table } from "../parts.js";
import { moment, now, shortDate, span } from "../time.js";
import {
  CELSIUS,
  GRAMS_PER_LITRE,
  MINUTES,
  PLAIN,
  UNITS,
  amount,
  chance,
  figure,
} from "../units.js";
import { SOUR_PH } from "./figures.js";

const REPEAT_AFTER = 20000; // ms, at the soonest, since a search for the remedy is costly
const STYLES = [
  { colour: "third", dash: [8, 4] },
  { colour: "fourth", dash: [2, 3] },
  { colour: "plan", dash: [10, 3, 2, 3] },
  { colour: "third", dash: [2, 3] },
  { colour: "fourth", dash: [8, 4] },
];

export function whatIfPanel(reactor) {
  const element = h("div", { class: "what-if" });
  const remedy = h("div", { class: "remedy" }, quiet("Working it out …"));
  const results = h("div", { class: "stack" });
  const charts = [new Chart("what-if"), new Chart("what-if")];
  const grid = h(
    "div",
    { class: "charts", hidden: true },
    charts.map((chart) => chart.element),
  );
  let detail, batch, asked;

  async function compare(values) {
    const [before, started] = [asked, now()];
    const mine = (asked = { values, basis: JSON.stringify(detail.progress), at: Date.now() });
    const question = { scenarios: scenarios(values), remedy: true };
    const comparison = await post(ofReactor(reactor, "/what-if"), question).catch((error) => {
      asked = { ...before, at: mine.at };
      throw error;
    });
    if (!element.isConnected || asked !== mine) return;
    const options = optionsOf(comparison, UNITS[detail.card.size]);
    update(remedy, remedyNotice(comparison, detail));
    update(results, outcomes(options, detail), quiet(caveat(started)));
    grid.hidden = false;
    plot(charts, options, detail);
  }

  /** Asks the last sound question again, whatever the form holds by now. */
  function keepUp() {
    const isCurrent = asked.basis === JSON.stringify(detail.progress);
    if (isCurrent || Date.now() - asked.at < REPEAT_AFTER) return;
    compare(asked.values).catch((error) => toast(error.message));
  }

  return {
    element,
    show(fresh) {
      detail = fresh;
      if (batch !== detail.batch.label) {
        [batch, asked] = [detail.batch.label, { values: {}, at: 0 }];
        const question = form({ fields: changes(detail), submit: "Compare", onSubmit: compare });
        element.replaceChildren(remedy, question, h("div", { class: "stack" }, results, grid));
      }
      keepUp();
    },
    close: () => charts.forEach((chart) => chart.close()),
  };
}

const caveat = (time) =>
  `Worked out on ${moment(time)}, for a change made then. Nothing has been recorded.`;

function changes({ card, has_tank: hasTank }) {
  const { dose, liquid } = UNITS[card.size];
  return [
    h("h2", {}, "What if I …"),
    quiet("Fill in one or more."),
    field("bicarbonate", "dose sodium bicarbonate", { unit: dose }),
    hasTank && field("replace_leachate", "replace leachate with water", { unit: liquid }),
    hasTank &&
      h(
        "div",
        { class: "pair" },
        field("pump_on", "run the pump for", { unit: MINUTES }),
        field("pump_every", "in every", { unit: MINUTES }),
      ),
    field("temperature", "hold the bed at", { unit: CELSIUS }),
  ];
}

/** Each change by itself, and then all of them together. */
function scenarios(values) {
  const { bicarbonate, replace_leachate, pump_on, pump_every, temperature } = values;
  const single = [{ bicarbonate }, { replace_leachate }, { pump_on, pump_every }, { temperature }];
  const given = single.filter((scenario) => Object.values(scenario).some(Boolean));
  return given.length > 1 ? [...given, values] : given;
}

function optionsOf({ baseline, scenarios: asked, remedy }, units) {
  const isAll = (index) => asked.length > 1 && index === asked.length - 1;
  const own = asked.map((outcome, index) => ({
    ...STYLES[index],
    label: isAll(index) ? "All of these" : describe(outcome.scenario, units),
    outcome,
  }));
  const advised = remedy.outcome && {
    colour: "second",
    label: `Remedy: ${describe(remedy.outcome.scenario, units)}`,
    outcome: remedy.outcome,
  };
  return [{ colour: "first", label: "Carry on as now", outcome: baseline }, advised, ...own].filter(
    Boolean,
  );
}

function describe(scenario, { dose, liquid }) {
  const value = (key) => parseFloat(scenario[key]);
  const rhythm = () => `Pump ${span(value("pump_on"))} in every ${span(value("pump_every"))}`;
  return [
    scenario.bicarbonate && `Dose ${amount(value("bicarbonate"), dose)} of bicarbonate`,
    scenario.replace_leachate && `Replace ${amount(value("replace_leachate"), liquid)} of leachate`,
    scenario.pump_on && (value("pump_on") ? rhythm() : "Stop the pump"),
    scenario.temperature && `Hold ${amount(value("temperature"), CELSIUS)}`,
  ]
    .filter(Boolean)
    .join(" + ");
}

function remedyNotice({ baseline, remedy: { advice, outcome } }, detail) {
  const { bicarbonate: mass, replace_leachate: volume } = outcome?.scenario ?? {};
  const record = (label, action) =>
    button(label, () => recordAction(detail, action), { class: "small" });
  return h(
    "div",
    { class: "notice" },
    h(
      "span",
      {},
      h("strong", {}, `The chance of souring is ${chance(baseline.souring_probability)}. `),
      advice,
    ),
    volume && record("Record the exchange", { kind: "replace_leachate", volume }),
    mass && record("Record the dose", { kind: "dose_bicarbonate", mass }),
  );
}

function outcomes(options, { card }) {
  const row = (option) => {
    const {
      souring_probability: risk,
      lowest_ph: ph,
      highest_vfa: vfa,
      methane,
      unload_at: unload,
    } = option.outcome;
    const cells = [
      h("span", { class: "option" }, swatch(option), option.label),
      chance(risk),
      figure(ph, PLAIN, 1),
      amount(vfa, GRAMS_PER_LITRE, 1),
      amount(methane.value, UNITS[card.size].gas),
      unload ? shortDate(unload) : "as planned",
    ];
    return { key: option.label, cells };
  };
  return table(
    ["Option", "Chance of souring", "Lowest pH", "Highest VFA", "Methane", "Unload"],
    options.map(row),
  );
}

function plot([phChart, methaneChart], options, { card }) {
  const { times } = options[0].outcome.forecast;
  const setting = { between: [times[0], times.at(-1)], newest: times.at(-1), events: [] };
  // With more than two, the bands would hide each other.
  const bare = options.length > 2 ? { low: undefined, high: undefined } : {};
  const traces = (name) =>
    options.map((option) => ({
      ...option,
      line: { ...part(option.outcome.forecast, name), ...bare },
    }));
  const limits = [{ value: SOUR_PH, label: "sour below" }];
  phChart.show(
    {
      title: "Bed pH",
      unit: PLAIN,
      decimals: 1,
      leastSpan: 1,
      limits,
      traces: traces("ph_immobile"),
    },
    setting,
  );
  methaneChart.show(
    { title: "Methane", unit: UNITS[card.size].gas, traces: traces("methane") },
    setting,
  );
}
