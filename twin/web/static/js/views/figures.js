// The figures by which a batch is judged, on its card and on its own page.

import { h } from "../dom.js";
import { keyFigure } from "../parts.js";
import { daysAway, seconds, shortDate } from "../time.js";
import { PERCENT, PLAIN, UNITS, amount, chance, figure } from "../units.js";

export const SOUR_PH = 6.3;
const GAUGE_SPAN = 2; // in limits
const LEAST_TO_COMPARE = 0.02; // of the methane to come; before that, a share says nothing

function range({ low, high }) {
  const [from, to] = [low, high].map((end) => figure(end, PLAIN, 1));
  return from === to ? "" : `${from} to ${to}`;
}

export function vfaFigure({ vfa, vfa_limit: limit }, withRange = false) {
  const words = `${vfa.value > limit ? "over\u00a0limit" : "limit"}\u00a0${figure(limit)}`;
  const note = [withRange && range(vfa), words].filter(Boolean).join(", ");
  return keyFigure("Bed VFA", figure(vfa.value, PLAIN, 1), "g/L", gauge(vfa, limit), note);
}

export function phFigure({ ph }) {
  return keyFigure("Bed pH", figure(ph.value, PLAIN, 1), "", range(ph));
}

export function methaneFigure(progress, size, withEnd = false) {
  const { methane, methane_expected: expected, methane_at_end: atEnd } = progress;
  const { gas } = UNITS[size];
  const canCompare = expected > LEAST_TO_COMPARE * (atEnd ?? 0);
  return keyFigure(
    "Methane",
    figure(methane.value, gas),
    gas.name,
    canCompare ? `${amount(methane.value / expected, PERCENT, 0)} of expected` : "just begun",
    withEnd && atEnd !== null && `heading for ${amount(atEnd, gas)}`,
  );
}

export function souringFigure({ souring_probability: probability, sours_at: time, time: made }) {
  const isAhead = time && probability >= 0.25 && seconds(time) > seconds(made);
  const note = isAhead ? `likeliest on ${shortDate(time)}` : "within a week";
  return keyFigure("Chance of souring", chance(probability), "", note);
}

export function unloadFigure(progress, batch, withRange = false) {
  const { unload_at: time, unload_earliest: earliest, unload_latest: latest } = progress;
  if (!time) return keyFigure("Unload", shortDate(batch.planned_end), "", "as planned");
  // Methane also dwindles when a bed sours, and that date is nothing to plan for.
  if (progress.souring_probability >= 0.5) {
    const condition = progress.ph.value < SOUR_PH ? "if still sour" : "if it sours";
    return keyFigure("Unload", shortDate(time), "", condition);
  }
  const [first, last] = [earliest, latest].map((end) => end && shortDate(end));
  const spread = first !== last && (last ? `${first} to ${last}` : `${first} at the earliest`);
  return keyFigure("Unload", shortDate(time), "", daysAway(time), withRange && first && spread);
}

/** The estimate and its band on a scale with the limit in the middle. */
function gauge({ value, low, high }, limit) {
  const at = (vfa) => 100 * Math.min(Math.max(vfa / limit / GAUGE_SPAN, 0.03), 0.97);
  const across = (from, to) => ({ x1: `${at(from)}%`, x2: `${at(to)}%`, y1: 6, y2: 6 });
  const middle = `${at(limit)}%`;
  return h(
    "svg",
    { class: `gauge ${value > limit ? "over" : ""}`, height: 12, "aria-hidden": "true" },
    h("line", { class: "track", ...across(0, Infinity) }),
    h("line", { class: "band", ...across(low, high) }),
    h("line", { class: "limit", x1: middle, x2: middle, y1: 0, y2: 12 }),
    h("circle", { cx: `${at(value)}%`, cy: 6, r: 4.5 }),
  );
}
