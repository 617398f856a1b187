// What each plot of a batch shows.
//
// A plot is { title, unit, decimals, traces, limits, from zero or a least span }. A trace is
// { label, colour, line, ahead, dots }, whose parts are each { times, values, low, high } or absent.

import { CELSIUS, GRAMS_PER_LITRE, PERCENT, PLAIN, UNITS } from "../units.js";

export const CURVES = [
  ...["vfa_immobile", "vfa_mobile", "vfa_tank", "ph_immobile", "ph_tank", "alkalinity_tank"],
  ...["gas_flow", "methane_flow", "methane", "methane_fraction"],
  ...["water_immobile", "water_mobile", "water_tank", "temperature", "pump_duty"],
];

/** One named curve of the API's `Curves`, with its band if it has one. */
export function part(source, name) {
  const values = source?.curves[name];
  if (!values?.length) return undefined;
  const { times, curves } = source;
  return { times, values, low: curves[`${name}_low`], high: curves[`${name}_high`] };
}

export function batchPlots(series, { card, has_tank: hasTank }) {
  const { estimate, forecast, plan, measured, limits } = series;
  const units = UNITS[card.size];
  const dots = (name) => measured.filter(({ curve }) => curve === name);
  const trace = (label, colour, name) => {
    const line = part(estimate, name);
    return { label, colour, line, ahead: continued(line, part(forecast, name)), dots: dots(name) };
  };
  const liquid = hasTank ? "Tank" : "Free water";
  const plots = [
    {
      title: "VFA",
      unit: GRAMS_PER_LITRE,
      decimals: 1,
      isWide: true,
      limits: limits.vfa_immobile.map((value) => ({ value, label: "limit" })),
      traces: [
        trace("Bed, immobile water", "first", "vfa_immobile"),
        hasTank && trace("Bed, mobile water", "second", "vfa_mobile"),
        trace(liquid, "third", "vfa_tank"),
      ],
    },
    {
      title: "pH",
      unit: PLAIN,
      decimals: 1,
      leastSpan: 1,
      limits: limits.ph_immobile.map((value) => ({ value, label: "sour below" })),
      traces: [trace("Bed", "first", "ph_immobile"), trace(liquid, "third", "ph_tank")],
    },
    {
      title: "Gas flow",
      unit: units.gasFlow,
      traces: [trace("All gas", "first", "gas_flow"), trace("Methane", "second", "methane_flow")],
    },
    {
      title: "Methane so far",
      unit: units.gas,
      traces: [
        trace("Formed", "first", "methane"),
        { label: "Expected at loading", colour: "plan", line: part(plan, "methane"), dash: [2, 4] },
      ],
    },
    {
      title: "Water",
      unit: units.liquid,
      traces: [
        trace("Bed, immobile", "first", "water_immobile"),
        trace(hasTank ? "Bed, mobile" : liquid, "second", "water_mobile"),
        hasTank && trace("Tank", "third", "water_tank"),
      ],
    },
    {
      title: "Temperature",
      unit: CELSIUS,
      decimals: 1,
      leastSpan: 5,
      limits: limits.temperature.map((value) => ({ value, label: "limit" })),
      traces: [trace("Bed", "first", "temperature")],
    },
    hasTank && {
      title: "Pump",
      unit: PERCENT,
      decimals: 0,
      traces: [{ ...trace("Share of the time it ran", "third", "pump_duty"), isStepped: true }],
    },
    dots("alkalinity_tank").length > 0 && {
      title: "Alkalinity as CaCO₃",
      unit: GRAMS_PER_LITRE,
      decimals: 1,
      traces: [trace(liquid, "third", "alkalinity_tank")],
    },
    dots("methane_fraction").length > 0 && {
      title: "Methane in the gas",
      unit: PERCENT,
      decimals: 0,
      traces: [trace("Share", "second", "methane_fraction")],
    },
  ];
  return plots.filter(Boolean).map((plot) => ({ ...plot, traces: plot.traces.filter(Boolean) }));
}

/** The forecast from where the estimate ends, since it may have been made some steps before. */
function continued(line, ahead) {
  if (!line || !ahead) return ahead;
  const first = ahead.times.findIndex((time) => time > line.times.at(-1));
  if (first < 0) return undefined;
  const keys = Object.keys(ahead).filter((key) => ahead[key] && line[key]);
  return Object.fromEntries(keys.map((key) => [key, [line[key].at(-1), ...ahead[key].slice(first)]]));
}
