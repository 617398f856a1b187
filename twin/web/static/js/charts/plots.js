// What each plot of a batch shows.
//
// A plot is { title, unit, decimals, traces, limits }, from zero or over a `leastSpan`. A trace is
// { label, colour } with `line` and perhaps `ahead`, or `bars`, or a list of `dots`. Each of
// these is { times, values }, and with `low` and `high` it has a band.

import { HOUR } from "../time.js";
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

export function batchPlots(series, { card, sensors, has_tank: hasTank }) {
  const { estimate, forecast, plan, measured, limits } = series;
  const units = UNITS[card.size];
  const dots = (label, colour, name) => {
    const found = measured.filter(({ curve }) => curve === name);
    return found.length > 0 && { label, colour, dots: found };
  };
  const trace = (label, colour, name) => {
    const line = part(estimate, name);
    return { label, colour, line, ahead: continued(line, part(forecast, name)) };
  };
  const isMeasured = (kind) => sensors.some(({ measures }) => measures === kind);
  const pump = part(estimate, "pump_duty");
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
        dots("Lab", "third", "vfa_tank"),
      ],
    },
    {
      title: "pH",
      unit: PLAIN,
      decimals: 1,
      leastSpan: 1,
      limits: limits.ph_immobile.map((value) => ({ value, label: "sour below" })),
      traces: [
        trace("Bed", "first", "ph_immobile"),
        trace(liquid, "third", "ph_tank"),
        dots("Measured", "fourth", "ph_tank"),
      ],
    },
    {
      title: "Gas flow",
      unit: units.gasFlow,
      cropsBands: true, // that of the first hour would flatten the whole batch
      traces: [
        trace("All gas", "first", "gas_flow"),
        dots("Measured", "third", "gas_flow"),
        trace("Methane", "second", "methane_flow"),
        dots("Measured", "fourth", "methane_flow"),
      ],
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
      traces: [trace("Bed", "first", "temperature"), dots("Measured", "third", "temperature")],
    },
    hasTank && {
      title: "Pump",
      unit: PERCENT,
      decimals: 0,
      traces: [
        { label: "Running time, over 12 h", colour: "first", line: trailingMean(pump, 12 * HOUR) },
        { label: "Runs", colour: "third", bars: pump },
      ],
    },
    isMeasured("alkalinity") && {
      title: "Alkalinity as CaCO₃",
      unit: GRAMS_PER_LITRE,
      decimals: 1,
      traces: [trace(liquid, "third", "alkalinity_tank"), dots("Lab", "third", "alkalinity_tank")],
    },
    isMeasured("methane_fraction") && {
      title: "Methane in the gas",
      unit: PERCENT,
      decimals: 0,
      traces: [
        trace("Share", "second", "methane_fraction"),
        dots("Measured", "fourth", "methane_fraction"),
      ],
    },
  ];
  return plots.filter(Boolean).map((plot) => ({ ...plot, traces: plot.traces.filter(Boolean) }));
}

/** From the first full window on; before there is one, the newest point alone. */
function trailingMean(line, window) {
  if (!line) return undefined;
  const { times, values } = line;
  const mean = (end, last) => {
    const recent = values.slice(
      times.findIndex((time) => time > end - window),
      last + 1,
    );
    return recent.reduce((sum, value) => sum + value) / recent.length;
  };
  const full = times.findIndex((time) => time >= times[0] + window);
  return { times: times.slice(full), values: times.map(mean).slice(full) };
}

/** The forecast from where the estimate ends, since it may have been made some steps before. */
function continued(line, ahead) {
  if (!line || !ahead) return ahead;
  const first = ahead.times.findIndex((time) => time > line.times.at(-1));
  if (first < 0) return undefined;
  const keys = Object.keys(ahead).filter((key) => ahead[key] && line[key]);
  return Object.fromEntries(
    keys.map((key) => [key, [line[key].at(-1), ...ahead[key].slice(first)]]),
  );
}
