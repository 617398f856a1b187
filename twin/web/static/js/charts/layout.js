// Turns a plot's traces into the columns, series and bands that uPlot draws.

import { colour } from "./canvas.js";

const FORECAST_DASH = [6, 4];
const FEW_DOTS = 80; // lab samples, as against a probe's readings

export function layOut({ traces, unit }) {
  const tables = [];
  const series = [{}];
  const bands = [];

  function add(times, values, style) {
    tables.push([times, values.map((value) => value * unit.per)]);
    return series.push({ points: { show: false }, spanGaps: true, ...style }) - 1;
  }

  function addBand({ times, low, high }, name, opacity) {
    if (!low) return;
    const edge = { width: 0, stroke: "transparent" };
    const edges = [add(times, high, edge), add(times, low, edge)];
    bands.push({ series: edges, fill: () => colour(name, opacity) });
  }

  for (const { colour: name, line, ahead } of traces) {
    if (line) addBand(line, name, 0.16);
    if (ahead) addBand(ahead, name, 0.1);
  }
  // Backwards, so that the first trace, which matters most, lies on top.
  for (const trace of [...traces].reverse()) {
    const { colour: name, line, ahead, dots = [] } = trace;
    for (const { times, values } of dots.filter(isDense)) add(times, values, dotStyle(name, 3.5, 0.4));
    if (line) add(line.times, line.values, lineStyle(trace, trace.dash));
    if (ahead) add(ahead.times, ahead.values, lineStyle(trace, FORECAST_DASH));
  }
  for (const { colour: name, dots = [] } of traces) {
    for (const sparse of dots.filter((some) => !isDense(some))) {
      add(sparse.times, sparse.values, dotStyle(name, 9, 1));
    }
  }
  return { data: tables.length ? uPlot.join(tables) : [[]], series, bands };
}

const isDense = ({ times }) => times.length > FEW_DOTS;

function lineStyle({ colour: name, isStepped }, dash) {
  const stroke = () => colour(name);
  if (isStepped) {
    return { stroke, width: 1, fill: () => colour(name, 0.3), paths: uPlot.paths.stepped({ align: -1 }) };
  }
  // `name` is there so that a change of colour shows when two layouts are compared.
  return { name, stroke, width: 2, dash: dash?.map((length) => length * devicePixelRatio) };
}

function dotStyle(name, size, opacity) {
  const rim = opacity === 1 ? { width: 1.5, stroke: () => colour("sheet") } : { width: 0 };
  return { paths: () => null, points: { show: true, size, fill: () => colour(name, opacity), ...rim } };
}
