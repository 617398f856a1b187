// One reactor, with its newest batch or an earlier one.

import { get, ofReactor } from "../api.js";
import { button, h, update } from "../dom.js";
import { correctBatch, endBatch, startBatch } from "../forms/batch.js";
import { enterLabResult, recordAction } from "../forms/entries.js";
import { badge, dayOfBatch, icon, quiet } from "../parts.js";
import { reactorLink } from "../routes.js";
import { moment } from "../time.js";
import { standingAlert } from "./alerts.js";
import { curvesPanel } from "./curves.js";
import { methaneFigure, phFigure, souringFigure, unloadFigure, vfaFigure } from "./figures.js";
import { batchesPanel, recordsPanel, sensorsPanel } from "./tables.js";
import { whatIfPanel } from "./what-if.js";

const GRADES = {
  good: "Well pinned down.",
  fair: "Fairly well pinned down.",
  poor: "Poorly pinned down.",
};

// A panel is a view in small: `element`, `show(detail, loaded)`, and perhaps `load` and `close`.
const TABS = [
  { id: "curves", label: "Curves", create: curvesPanel, offered: (detail) => detail.progress },
  { id: "what-if", label: "What if", create: whatIfPanel, offered: isEstimating },
  { id: "records", label: "Records", create: recordsPanel, offered: (detail) => detail.batch },
  { id: "sensors", label: "Sensors", create: sensorsPanel, offered: () => true },
  { id: "batches", label: "Batches", create: batchesPanel, offered: () => true },
];

export function reactorView(name, label) {
  const head = h("div", { class: "reactor-head" });
  const tabs = h("nav", { class: "tabs", "aria-label": "Sections" });
  const panels = new Map(TABS.map((tab) => [tab, tab.create(name)]));
  const elements = [...panels.values()].map((panel) => panel.element);
  let shownTab;

  return {
    element: h("div", {}, head, tabs, h("div", { class: "panels" }, elements)),
    async load(route) {
      const detail = await get(ofReactor(name), { batch: label });
      const tab = chosenTab(detail, route);
      return { ...detail, tab, loaded: await panels.get(tab).load?.(detail) };
    },
    show(detail, route) {
      const chosen = chosenTab(detail, route);
      const link = (tab) => {
        const href = reactorLink(name, tab.id, label);
        return h(
          "a",
          { href, "data-key": tab.id, "aria-current": tab === chosen && "true" },
          tab.label,
        );
      };
      const today = isEarlier(detail) ? backToPresent(name) : present(detail);
      update(head, heading(detail), today, standing(detail));
      update(tabs, TABS.filter((tab) => tab.offered(detail)).map(link));
      for (const [tab, panel] of panels) panel.element.hidden = tab !== chosen;
      if (shownTab && shownTab !== chosen) tabs.scrollIntoView();
      shownTab = chosen;
      if (detail.tab === chosen) panels.get(chosen).show(detail, detail.loaded);
      return `${name}: ${detail.card.headline}`;
    },
    close: () => panels.forEach((panel) => panel.close?.()),
  };

  function isEarlier({ batch }) {
    return Boolean(label && batch.end);
  }

  function heading(detail) {
    const { card, batch } = detail;
    const isCalm = !isEarlier(detail) && !card.advice && card.alerts.length === 0;
    const isAlsoStale = !isEarlier(detail) && card.stale && card.state !== "stale";
    const state = isCalm
      ? badge(card.state, card.headline)
      : isAlsoStale && badge("stale", card.stale);
    return h(
      "div",
      { class: "title", "data-key": "title" },
      h("div", { class: "name" }, h("h1", {}, name), state),
      quiet(subtitle(card, batch)),
    );
  }
}

function isEstimating({ progress, batch }) {
  return progress && !batch.end;
}

function chosenTab(detail, route) {
  const offered = TABS.filter((tab) => tab.offered(detail));
  return offered.find((tab) => tab.id === route.tab) ?? offered[0];
}

function subtitle(card, batch) {
  if (!batch) return "No batch yet. Start one when the reactor is loaded.";
  const named = batch.load.name ? `Batch ${batch.load.name}` : "Batch";
  if (batch.end) return `${named} from ${moment(batch.start)}, ended ${moment(batch.end)}`;
  return [dayOfBatch(card), `${named} from ${moment(batch.start)}`].filter(Boolean).join(" · ");
}

function commands(detail) {
  const command = (label, form, more) =>
    button(label, () => form(detail), { "data-key": label, ...more });
  if (!detail.card.batch) {
    return [
      command("Start a batch", startBatch, { class: "primary" }),
      detail.batch && command("Enter lab result", enterLabResult),
    ];
  }
  return [
    command("Enter lab result", enterLabResult),
    command("Record action", recordAction),
    command("Correct load", correctBatch),
    command("End batch", endBatch),
  ];
}

function backToPresent(name) {
  const link = h("a", { href: reactorLink(name) }, `See ${name} as it is now`);
  return h("p", { class: "notice", "data-key": "earlier" }, "This batch has ended. ", link);
}

function present(detail) {
  const { card } = detail;
  const isOwnAdvice = card.advice && !card.alerts.some((alert) => alert.message === card.advice);
  const words = h("span", {}, h("strong", {}, `${card.headline}. `), card.advice);
  return [
    isOwnAdvice && h("p", { class: `notice ${card.state}` }, icon(card.state), words),
    card.alerts.length > 0 &&
      h(
        "div",
        { class: "open-alerts", "data-key": "alerts" },
        card.alerts.map((a) => standingAlert(a)),
      ),
    h("div", { class: "buttons", "data-key": "commands" }, commands(detail)),
  ];
}

function standing({ card, batch, progress, statement }) {
  if (!progress) return null;
  return h(
    "section",
    { class: "sheet", "aria-label": "How the batch stands" },
    batch.end && h("h2", {}, "At the end of the batch"),
    h(
      "dl",
      { class: "figures" },
      vfaFigure(progress, true),
      phFigure(progress),
      !batch.end && souringFigure(progress),
      methaneFigure(progress, card.size, !batch.end),
      !batch.end && unloadFigure(progress, batch, true),
    ),
    h(
      "p",
      { class: "statement" },
      h("strong", {}, `${GRADES[progress.grade]} `),
      `${statement} Estimate of ${moment(progress.time)}.`,
    ),
  );
}
