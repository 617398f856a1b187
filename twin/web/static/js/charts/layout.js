// Turns a plot's traces into the columns, series and bands that uPlot draws.

import { DAY } from "../time.js";
import { colour } from "./canvas.js";

const FORECAST_DASH = [6, 4];
const FEW_DOTS = 12; // and as many again for each week: lab samples, as against a probe's readings

export function layOut({ traces, unit, cropsBands = false }) {
  const tables = [];
  const series = [{}];
  const bands = [];

  function add({ times, values }, style) {
    tables.push([times, values.map((value) => value * unit.per)]);
    return series.push({ points: { show: false }, spanGaps: true, ...style }) - 1;
  }

  function addBand({ times, low, high }, name, opacity, setsScale) {
    if (!low) return;
    const edge = { width: 0, stroke: "transparent", pxAlign: 0, auto: setsScale };
    const edges = [high, low].map((values) => add({ times, values }, edge));
    bands.push({ series: edges, fill: () => colour(name, opacity) });
  }

  // From the back to the front: bands, bars, a probe's many dots, lines, and then the lab's few.
  traces.forEach(({ colour: name, line, ahead }, index) => {
    if (line) addBand(line, name, 0.16, !cropsBands);
    if (ahead) addBand(ahead, name, index === 0 ? 0.12 : 0.06, true);
  });
  for (const { colour: name, bars, dots = [] } of traces) {
    if (bars) add(bars, barStyle(name));
    for (const many of dots.filter(isDense)) add(many, dotStyle(name, 5, 0.45));
  }
  for (const { colour: name, line, ahead, dash } of [...traces].reverse()) {
    if (line) add(line, lineStyle(name, dash));
    if (ahead) add(ahead, lineStyle(name, FORECAST_DASH));
  }
  for (const { colour: name, dots = [] } of traces) {
    for (const few of dots.filter((some) => !isDense(some))) add(few, dotStyle(name, 10, 1));
  }
  return { data: tables.length ? uPlot.join(tables) : [[]], series, bands };
}

function isDense({ times }) {
  const weeks = (times.at(-1) - times[0]) / (7 * DAY);
  return times.length > FEW_DOTS * (1 + weeks);
}

function lineStyle(name, dash) {
  const scaled = dash?.map((length) => length * devicePixelRatio);
  // `name` is there so that a change of colour shows when two layouts are compared.
  return { name, stroke: () => colour(name), width: 2, dash: scaled, pxAlign: 0 };
}

function barStyle(name) {
  return { width: 0, fill: () => colour(name, 0.45), paths: uPlot.paths.stepped({ align: -1 }) };
}

function dotStyle(name, size, opacity) {
  const rim = opacity === 1 ? { width: 1.5, stroke: () => colour("sheet") } : { width: 0 };
  return {
    paths: () => null,
    points: { show: true, size, fill: () => colour(name, opacity), ...rim },
  };
}
