// One plot with its legend, drawn by uPlot. It keeps its element when its data changes.

import { h, update } from "../dom.js";
import { moment } from "../time.js";
import { figure } from "../units.js";
import { drawBackdrop, drawMarks, timeAxis, valueAxis } from "./canvas.js";
import { layOut } from "./layout.js";

const KEY_STEPS = 56; // presses of an arrow key from one edge to the other
const EVENT_REACH = 8; // px from the cursor within which an event is named
const SHORTEST_ZOOM = 1800; // s
const darkMode = matchMedia("(prefers-color-scheme: dark)");

export class Chart {
  #plot;
  #setting;
  #uplot;
  #shape;

  /** Charts of one `group` share their cursor. `onZoom` is given a span, or null to undo it. */
  constructor(group, onZoom = undefined) {
    this.group = group;
    this.onZoom = onZoom;
    this.caption = h("figcaption");
    this.canvas = h("div", { class: "canvas", role: "img", tabindex: 0 });
    this.canvas.onkeydown = (event) => this.#moveCursor(event);
    this.canvas.onblur = () => this.#uplot?.setCursor({ left: -10, top: -10 }, true, true);
    this.canvas.ondblclick = () => onZoom?.(null);
    this.element = h("figure", { class: "chart" }, this.caption, this.canvas);
    this.resizing = new ResizeObserver(() => this.#fit());
    this.resizing.observe(this.canvas);
    this.repaint = () => this.#uplot?.redraw();
    darkMode.addEventListener("change", this.repaint);
  }

  /** `setting` is { between, newest, hasFuture, events }. See plots.js for `plot`. */
  show(plot, setting) {
    [this.#plot, this.#setting] = [plot, setting];
    const { data, series, bands } = layOut(plot);
    const shape = JSON.stringify([series, bands]);
    this.element.classList.toggle("wide", Boolean(plot.isWide));
    this.canvas.setAttribute("aria-label", `Plot of ${plot.title}. The arrow keys read it out.`);
    if (shape === this.#shape) {
      this.#uplot.setData(data);
    } else {
      this.#uplot?.destroy();
      this.#uplot = new uPlot(this.#options(series, bands), data, this.canvas);
      this.#shape = shape;
    }
    this.#showLegend();
  }

  close() {
    this.resizing.disconnect();
    darkMode.removeEventListener("change", this.repaint);
    this.#uplot?.destroy();
    this.#uplot = undefined;
  }

  #options(series, bands) {
    return {
      ...this.#size(),
      series,
      bands,
      padding: [14, 18, 0, 0],
      legend: { show: false },
      scales: {
        x: { time: false, range: () => this.#setting.between },
        y: { range: (_, low, high) => valueRange(this.#plot, low, high) },
      },
      axes: [timeAxis(), valueAxis()],
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: Boolean(this.onZoom), setScale: false, dist: 8 },
        sync: { key: this.group, filters: { pub: (type) => type === "mousemove" } },
      },
      hooks: {
        drawClear: [(uplot) => drawBackdrop(uplot, this.#setting)],
        draw: [(uplot) => drawMarks(uplot, this.#plot, this.#setting)],
        setCursor: [() => this.#showLegend()],
        setSelect: [(uplot) => this.#zoomToSelection(uplot)],
      },
    };
  }

  #size() {
    return { width: this.canvas.clientWidth || 300, height: this.canvas.clientHeight || 200 };
  }

  #fit() {
    if (this.canvas.clientWidth) this.#uplot?.setSize(this.#size());
  }

  #zoomToSelection(uplot) {
    const { left, width } = uplot.select;
    if (!width) return;
    const [from, to] = [left, left + width].map((x) => uplot.posToVal(x, "x"));
    for (const plot of uPlot.sync(this.group).plots) plot.setSelect({ width: 0, height: 0 }, false);
    this.onZoom([from, Math.max(to, from + SHORTEST_ZOOM)]);
  }

  #restingTime() {
    const { newest, between } = this.#setting;
    return Math.min(Math.max(newest, between[0]), between[1]);
  }

  #moveCursor(event) {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction || event.altKey) return;
    event.preventDefault();
    const { cursor, over } = this.#uplot;
    const from = cursor.left >= 0 ? cursor.left : this.#uplot.valToPos(this.#restingTime(), "x");
    const left = from + (direction * over.clientWidth) / KEY_STEPS;
    this.#uplot.setCursor(
      { left: Math.min(Math.max(left, 1), over.clientWidth - 1), top: 1 },
      true,
      true,
    );
  }

  /** The values under the cursor, or else the newest that are in view. */
  #showLegend() {
    const { title, unit, decimals, traces } = this.#plot;
    const left = this.#uplot?.cursor.left ?? -1;
    const time = left >= 0 ? this.#uplot.posToVal(left, "x") : this.#restingTime();
    const isNear = (event) => Math.abs(this.#uplot.valToPos(event.time, "x") - left) < EVENT_REACH;
    const events = left >= 0 ? this.#setting.events.filter(isNear).map(({ text }) => text) : [];
    const entry = (trace) => {
      const value = valueAt(trace.line, time) ?? valueAt(trace.ahead, time);
      const shown = value === undefined ? "–" : figure(value, unit, decimals);
      return h(
        "li",
        {},
        swatch(trace),
        trace.label,
        (trace.line || trace.ahead) && h("strong", {}, shown),
      );
    };
    const isRead = this.canvas === document.activeElement;
    this.caption.setAttribute("aria-live", isRead ? "polite" : "off");
    update(
      this.caption,
      h("h3", {}, title, unit.name && h("span", { class: "unit" }, ` ${unit.name}`)),
      h("span", { class: "readout" }, [moment(time), ...events].join(" · ")),
      h("ul", { class: "legend" }, traces.map(entry)),
    );
  }
}

export function swatch({ colour: name, dash, dots, bars }) {
  const [width, shape] = dots
    ? [10, h("circle", { cx: 5, cy: 5, r: 2 })]
    : bars
      ? [10, h("path", { d: "M2 0v10M8 0v10" })]
      : [22, h("path", { d: "M0 5h22", "stroke-dasharray": dash?.join(" ") })];
  return h("svg", { class: `swatch ${name}`, width, height: 10, "aria-hidden": "true" }, shape);
}

function valueAt(part, time) {
  if (!part || time < part.times[0] - 1 || time > part.times.at(-1) + 1) return undefined;
  const after = part.times.findIndex((other) => other >= time);
  if (after <= 0) return part.values.at(after);
  const share = (time - part.times[after - 1]) / (part.times[after] - part.times[after - 1]);
  return part.values[after - 1] * (1 - share) + part.values[after] * share;
}

/** From zero, or else over at least the plot's least span, and always with its limits in view. */
function valueRange({ leastSpan, limits = [] }, low, high) {
  const values = [low, high, ...limits.map(({ value }) => value)].filter((v) => v !== null);
  const [bottom, top] = [Math.min(...values), Math.max(0, ...values)];
  if (!leastSpan) return [0, top * 1.08 || 1];
  const margin = Math.max((leastSpan - (top - bottom)) / 2, (top - bottom) * 0.12);
  return [bottom - margin, top + margin];
}
