// Axes in the plant's time, and what is drawn behind and over the curves.

import { DAY, HOUR, clock, fromWall, shortDate, toWall } from "../time.js";
import { exact } from "../units.js";

const TICKS = [
  ...[5, 15, 30].map((minutes) => minutes * 60),
  ...[1, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14, 28, 56, 112, 224, 448].map((days) => days * DAY),
];
const FIRST_MONDAY = 4 * DAY; // of 1970, so that weekly ticks fall on Mondays
const font = (scale = 1) => `${12 * scale}px ${getComputedStyle(document.body).fontFamily}`;

/** One of the style sheet's colours, as it is in the present light or dark scheme. */
export function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  return (
    hex +
    Math.round(opacity * 255)
      .toString(16)
      .padStart(2, "0")
  );
}

const axis = () => ({
  font: font(),
  stroke: () => colour("quiet"),
  grid: { stroke: () => colour("rule", 0.6), width: 1 },
  ticks: { show: false },
});

export function timeAxis() {
  const label = (time) => (toWall(time) % DAY === 0 ? shortDate(time) : clock(time));
  return {
    ...axis(),
    size: 28,
    space: 58,
    incrs: TICKS,
    splits: ticks,
    values: (_, times) => times.map(label),
  };
}

export function valueAxis() {
  return { ...axis(), size: 50, space: 32, values: (_, values) => values.map(exact) };
}

function ticks(_plot, _axis, from, to, gap) {
  const times = new Set();
  const first = Math.ceil((toWall(from) - FIRST_MONDAY) / gap) * gap + FIRST_MONDAY;
  for (let wall = first; fromWall(wall) <= to; wall += gap) times.add(fromWall(wall));
  return [...times];
}

/** Sets the future apart from the past. */
export function drawBackdrop(uplot, { newest, hasFuture }) {
  const { ctx, bbox } = uplot;
  const [x, right] = [uplot.valToPos(newest, "x", true), bbox.left + bbox.width];
  if (!hasFuture || x >= right) return;
  const left = Math.max(x, bbox.left);
  ctx.save();
  ctx.fillStyle = colour("rule", 0.22);
  ctx.fillRect(left, bbox.top, right - left, bbox.height);
  if (right - left > 70 * devicePixelRatio) {
    write(ctx, "forecast", (left + right) / 2, bbox.top - 3 * devicePixelRatio, "center");
  }
  ctx.restore();
}

export function drawMarks(uplot, { limits = [] }, { events, between }) {
  const { ctx, bbox } = uplot;
  const right = bbox.left + bbox.width;
  ctx.save();
  ctx.lineWidth = devicePixelRatio;
  for (const { value, label } of limits) {
    const y = Math.round(uplot.valToPos(value, "y", true));
    rule(ctx, [bbox.left, y], [right, y], colour("quiet"), [3, 3]);
    write(
      ctx,
      `${label} ${exact(value)}`,
      right - 4 * devicePixelRatio,
      y - 4 * devicePixelRatio,
      "right",
    );
  }
  for (const { time, kind } of events.filter(
    ({ time }) => between[0] <= time && time <= between[1],
  )) {
    const x = Math.round(uplot.valToPos(time, "x", true));
    const name = kind === "action" ? "ink" : `${kind}-mark`;
    rule(ctx, [x, bbox.top], [x, bbox.top + bbox.height], colour(name, 0.55), []);
    marker(ctx, x, bbox.top, kind === "action" ? DIAMOND : TRIANGLE, colour(name));
  }
  ctx.restore();
}

const TRIANGLE = [
  [0, -11],
  [6, 0],
  [-6, 0],
];
const DIAMOND = [
  [0, -11],
  [5, -5.5],
  [0, 0],
  [-5, -5.5],
];

function marker(ctx, x, y, corners, fill) {
  ctx.beginPath();
  for (const [dx, dy] of corners) ctx.lineTo(x + dx * devicePixelRatio, y + dy * devicePixelRatio);
  ctx.fillStyle = fill;
  ctx.fill();
}

function rule(ctx, from, to, stroke, dash) {
  ctx.beginPath();
  ctx.moveTo(...from);
  ctx.lineTo(...to);
  ctx.setLineDash(dash.map((length) => length * devicePixelRatio));
  ctx.strokeStyle = stroke;
  ctx.stroke();
}

function write(ctx, text, x, y, textAlign) {
  Object.assign(ctx, { font: font(devicePixelRatio), textAlign, textBaseline: "alphabetic" });
  ctx.fillStyle = colour("quiet");
  ctx.fillText(text, x, y);
}
