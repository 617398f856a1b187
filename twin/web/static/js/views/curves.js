// A batch's curves, which share one span of time and one cursor.

import { get, ofReactor } from "../api.js";
import { Chart } from "../charts/chart.js";
import { CURVES, batchPlots } from "../charts/plots.js";
import { button, h, update } from "../dom.js";
import { toast } from "../frame.js";
import { DAY, seconds } from "../time.js";

// `around` is how far the span reaches before and after the newest estimate.
const SPANS = [
  { label: "Whole batch" },
  { label: "Week", around: [5 * DAY, 2 * DAY] },
  { label: "Two days", around: [1.5 * DAY, 0.5 * DAY] },
];
const RELOAD_AFTER = 60000; // ms, since a measurement need not change the estimate

export function curvesPanel(reactor) {
  const spans = h("div", { class: "chart-bar" });
  const grid = h("div", { class: "charts" });
  const charts = new Map();
  let span = SPANS[0];
  let detail, series, drawn, requested;

  /** From and to, in seconds; null for all there is. */
  function shownSpan({ batch, progress }) {
    if (!span.around) return span.between ?? null;
    const [newest, [before, after]] = [seconds(progress.time), span.around];
    const from = Math.max(seconds(batch.start), newest - before - (batch.end ? after : 0));
    return [from, from + before + after];
  }

  async function load(fresh) {
    if (span.between && fresh.batch.label !== detail.batch.label) span = SPANS[0];
    const [since, until] = withMargin(shownSpan(fresh));
    const query = { batch: fresh.batch.label, curves: CURVES.join(), since, until };
    const period = Math.floor(Date.now() / RELOAD_AFTER);
    const signature = JSON.stringify([query, fresh.progress, fresh.lab, fresh.actions, period]);
    if (requested?.signature !== signature) {
      requested = { signature, answer: get(ofReactor(reactor, "/series"), query) };
      requested.answer.catch(() => (requested = null));
    }
    return requested.answer;
  }

  async function zoom(chosen) {
    span = chosen;
    draw();
    try {
      const finer = await load(detail);
      if (span === chosen && grid.isConnected) show(detail, finer);
    } catch (error) {
      toast(error.message);
    }
  }

  function show(freshDetail, freshSeries) {
    [detail, series] = [freshDetail, freshSeries];
    if (series !== drawn) draw();
  }

  function draw() {
    drawn = series;
    const newest = seconds(detail.progress.time);
    const end = Math.max(series.forecast?.times.at(-1) ?? 0, newest + 60);
    const between = shownSpan(detail) ?? [seconds(detail.batch.start), end];
    const setting = { between, newest, hasFuture: !detail.batch.end, events: series.events };
    const plots = batchPlots(series, detail);
    for (const plot of plots) {
      if (!charts.has(plot.title)) {
        charts.set(
          plot.title,
          new Chart("batch", (between) => zoom(between ? { between } : SPANS[0])),
        );
        grid.append(charts.get(plot.title).element);
      }
      // Where nothing is forecast, the past gets the whole width.
      const isPastOnly = !plot.traces.some((trace) => trace.ahead) && between[0] < newest;
      const own = isPastOnly ? [between[0], Math.min(between[1], newest)] : between;
      charts.get(plot.title).show(plot, { ...setting, between: own });
    }
    const choice = (one) =>
      button(one.label, () => zoom(one), { "aria-pressed": String(one === span) });
    update(
      spans,
      h(
        "div",
        { class: "segments", role: "group", "aria-label": "Span of time" },
        SPANS.map(choice),
      ),
      h("p", { class: "quiet" }, key(setting)),
    );
  }

  return {
    element: h("div", {}, spans, grid),
    load,
    show,
    close: () => charts.forEach((chart) => chart.close()),
  };
}

/** The span to ask for: a little wider, so that curves run to the plot's edges. */
function withMargin(between) {
  if (!between) return [];
  const margin = Math.max((between[1] - between[0]) / 10, 3600);
  return [between[0] - margin, between[1] + margin].map((t) => new Date(t * 1000).toISOString());
}

function key({ hasFuture }) {
  const lines = hasFuture ? "Lines are estimated, dashes forecast" : "Lines are estimated";
  return `${lines} and dots measured. Shading is the 90 % range. ▲\u00a0alert, ◆\u00a0action.`;
}
