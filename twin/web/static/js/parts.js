// Pieces that several views share.

import { h } from "./dom.js";
import { DAY, seconds } from "./time.js";

const CIRCLE = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
// Each state has a shape of its own, so that colour never has to stand alone.
const ICONS = {
  critical: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM12 7.5v5.5M12 16.4v.1",
  warning: "M12 3.5 22 20.5H2zM12 10v4.5M12 17.4v.1",
  stale: `${CIRCLE}M12 7v5l3.5 2`,
  shelved: `${CIRCLE}M9.5 8.5v7M14.5 8.5v7`,
  ready: "M12 15V4M7.5 8.5 12 4l4.5 4.5M4 14v6h16v-6",
  running: `${CIRCLE}M8 12.3l2.8 2.8L16 9.5`,
  waiting: `${CIRCLE}M8 12h.1M12 12h.1M16 12h.1`,
  empty: "M4 7v13h16V7",
  action: "M12 5l7 7-7 7-7-7z",
};

export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return h("svg", attributes, h("path", { d: ICONS[name] }));
}

/** Words with the shape and colour of a state. */
export function badge(state, words) {
  return h("span", { class: `badge ${state}` }, icon(state), words);
}

// An alert says why first, and then what to do. If this finds no instruction, nothing stands out.
const INSTRUCTION =
  /(?<=\. )(?=(?:To avert|To recover|No pumping|Check|Have|Compare|Turn|Unload)\b)/;

/** An alert's text, with what to do set apart from why. */
export function advice(text) {
  const unbroken = text.replace(/(\d) (%|°C|k?g\b|m?L\b|m³|h\b|min\b)/g, "$1\u00a0$2");
  const [why, ...todo] = unbroken.split(INSTRUCTION);
  return h(
    "div",
    { class: "advice" },
    h("p", {}, why),
    todo.length > 0 && h("p", { class: "todo" }, todo),
  );
}

export function dayOfBatch({ batch, day }) {
  if (!day) return "";
  const planned = Math.round((seconds(batch.planned_end) - seconds(batch.start)) / DAY);
  return day <= planned ? `Day ${day} of ${planned}` : `Day ${day} (${planned} planned)`;
}

/** One entry of a `<dl class="figures">`. */
export function keyFigure(label, value, unit, ...notes) {
  return h(
    "div",
    {},
    h("dt", {}, label),
    h("dd", { class: "value" }, value, unit && h("span", { class: "unit" }, ` ${unit}`)),
    notes.map((note) => note && h("dd", { class: "note" }, note)),
  );
}

/** `rows` are { key, cells }. On a phone, each row becomes a block with its cells labelled. */
export function table(headings, rows) {
  const cell = (content, index) =>
    index
      ? h("td", { "data-label": headings[index] || null }, content)
      : h("th", { scope: "row" }, content);
  const heading = (text) => (text ? h("th", { scope: "col" }, text) : h("td"));
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, headings.map(heading))),
    h(
      "tbody",
      {},
      rows.map((row) => h("tr", { "data-key": row.key }, row.cells.map(cell))),
    ),
  );
}

export const quiet = (...words) => h("p", { class: "quiet" }, words);

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** "cattle_manure" as "Cattle manure". */
export const inWords = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
