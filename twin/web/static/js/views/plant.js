// The plant: a card for each reactor, most urgent first.

import { get } from "../api.js";
import { button, h, update } from "../dom.js";
import { advice, badge, dayOfBatch, icon, plural, quiet } from "../parts.js";
import { reactorLink } from "../routes.js";
import { ago, moment } from "../time.js";
import { methaneFigure, unloadFigure, vfaFigure } from "./figures.js";

const SEARCH_FROM = 13; // reactors
const CARDS_AT_FIRST = 60;
const NEEDS_ATTENTION = ["critical", "warning", "stale"];
const TALLIED = {
  shelved: "with shelved alerts",
  ready: "ready to unload",
  running: "running normally",
  waiting: "about to start",
  empty: "empty",
};

export function plantView() {
  let reactors = [];
  let room = CARDS_AT_FIRST;
  const summary = h("div");
  const search = h("input", {
    type: "search",
    placeholder: "Find a reactor",
    "aria-label": "Find a reactor",
    oninput: showCards,
  });
  const cards = h("div");

  function showCards() {
    const wanted = search.value.trim().toLowerCase();
    const found = reactors.filter(({ name }) => name.toLowerCase().includes(wanted));
    const showAll = () => {
      room = Infinity;
      showCards();
    };
    update(
      cards,
      h("ul", { class: "cards" }, found.slice(0, room).map(card)),
      found.length > room && button(`Show all ${found.length}`, showAll),
      found.length === 0 && quiet("No reactor has that name."),
    );
  }

  return {
    element: h("div", {}, h("div", { class: "summary" }, summary, search), cards),
    load: () => get("plant"),
    show({ plant, reactors: fresh }) {
      reactors = fresh;
      const urgent = reactors.filter(({ state }) => NEEDS_ATTENTION.includes(state));
      update(summary, h("h1", {}, verdict(plant, urgent)), quiet(tally(reactors)));
      search.hidden = reactors.length < SEARCH_FROM;
      showCards();
      return urgent.length ? `(${urgent.length}) ${plant.name}` : plant.name;
    },
  };
}

function verdict(plant, urgent) {
  if (urgent.length === 0) {
    return plant.problems.length ? "The twin needs attention" : "Nothing needs attention";
  }
  if (urgent.length === 1) return `${urgent[0].name} needs attention`;
  if (urgent.length === 2) return `${urgent[0].name} and ${urgent[1].name} need attention`;
  return `${plural(urgent.length, "reactor")} need attention`;
}

function tally(reactors) {
  return Object.entries(TALLIED)
    .map(([state, words]) => [reactors.filter((reactor) => reactor.state === state).length, words])
    .filter(([count]) => count)
    .map((pair) => pair.join(" "))
    .join(" · ");
}

function card(reactor) {
  const { name, state, headline, progress, alerts } = reactor;
  const [worst, ...others] = alerts;
  const isAboutWorst = worst && state !== "stale";
  return h(
    "li",
    { class: `card ${state} ${NEEDS_ATTENTION.includes(state) ? "urgent" : ""}`, "data-key": name },
    h(
      "div",
      { class: "card-head" },
      h("h2", {}, h("a", { href: reactorLink(name) }, name)),
      h("span", { class: "day" }, dayOfBatch(reactor)),
      h("p", { class: "state" }, icon(state), headline),
    ),
    h(
      "div",
      { class: "card-text" },
      isAboutWorst && h("p", { class: "handling" }, handling(worst)),
      reactor.advice && advice(reactor.advice),
      badges(isAboutWorst ? others : alerts, state !== "stale" && reactor.stale),
      state === "empty" && h("p", { class: "handling" }, "Open it to start a batch."),
    ),
    progress &&
      h(
        "dl",
        { class: "figures" },
        vfaFigure(progress),
        methaneFigure(progress, reactor.size),
        unloadFigure(progress, reactor.batch),
      ),
  );
}

function handling(alert) {
  if (alert.shelved_until) return `Shelved until ${moment(alert.shelved_until)}`;
  return `Raised ${ago(alert.raised)} · ${alert.acknowledged ? "acknowledged" : "not acknowledged"}`;
}

/** What the headline has no room for. */
function badges(alerts, stale) {
  const all = alerts.map(({ title, severity, shelved_until: isShelved }) =>
    isShelved ? badge("shelved", `${title} (shelved)`) : badge(severity, title),
  );
  if (stale) all.push(badge("stale", stale));
  return all.length > 0 && h("p", { class: "badges" }, all);
}
