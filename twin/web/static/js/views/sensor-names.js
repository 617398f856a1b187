// What to call a sensor and its unit.

import { inWords } from "../parts.js";

const SPELT = { vfa: "VFA", ph: "pH", co2_fraction: "CO₂ fraction" };

/** What it measures, and its own name too if another of `neighbours` measures the same. */
export function sensorLabel({ name, measures }, neighbours = []) {
  const label = SPELT[measures] ?? inWords(measures);
  const hasTwin = neighbours.some((other) => other.measures === measures && other.name !== name);
  return hasTwin ? `${label} (${name})` : label;
}

export function unitName({ measures, unit }) {
  return measures === "ph" ? "" : unit.replace("deg", "°").replace("m3", "m³");
}
