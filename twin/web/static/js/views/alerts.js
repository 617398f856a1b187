// Alerts that stand, with what can be done about them, and those that have cleared.

import { get } from "../api.js";
import { button, h, update } from "../dom.js";
import { acknowledge, shelve, unshelve } from "../forms/alerts.js";
import { advice, icon, inWords, plural, quiet } from "../parts.js";
import { reactorLink } from "../routes.js";
import { ago, moment, seconds, span } from "../time.js";

export function alertsView() {
  const element = h("div", { class: "narrow" });
  return {
    element,
    async load() {
      const [{ plant, reactors }, history] = await Promise.all([
        get("plant"),
        get("alerts", { history: true }),
      ]);
      return { plant, standing: reactors.flatMap(({ alerts }) => alerts), history };
    },
    show({ standing, history }) {
      update(
        element,
        h("h1", {}, standing.length ? plural(standing.length, "open alert") : "No open alerts"),
        h(
          "div",
          { class: "stack" },
          standing.map((alert) => standingAlert(alert, true)),
        ),
        h("h2", {}, "History"),
        alertHistory(history, true),
      );
      return "Alerts";
    },
  };
}

export function standingAlert(alert, withReactor = false) {
  const state = alert.shelved_until ? "shelved" : alert.severity;
  const link = h("a", { href: reactorLink(alert.reactor) }, alert.reactor);
  const act = (label, form, more) =>
    button(label, () => form(alert), { "data-key": label, ...more });
  return h(
    "article",
    { class: `card ${state}`, "data-key": `alert ${alert.id}`, tabindex: -1 },
    h(
      "div",
      { class: "card-head" },
      h(
        "h2",
        { class: "state" },
        icon(state),
        h("span", {}, withReactor && [link, ": "], alert.title),
      ),
    ),
    h("p", { class: "handling" }, story(alert)),
    advice(alert.message),
    h(
      "div",
      { class: "buttons" },
      !alert.acknowledged &&
        !alert.shelved_until &&
        act("Acknowledge", acknowledge, { class: "primary" }),
      alert.shelved_until ? act("Unshelve", unshelve) : act("Shelve", shelve),
      alert.name === "souring" &&
        h("a", { href: reactorLink(alert.reactor, "what-if") }, "Compare remedies"),
    ),
  );
}

function story({ severity, raised, acknowledged, shelved_until: shelved }) {
  return [
    `${inWords(severity)} · raised ${moment(raised)}`,
    acknowledged && `acknowledged ${ago(acknowledged)}`,
    shelved && `shelved until ${moment(shelved)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function alertHistory(alerts, withReactor = false) {
  if (alerts.length === 0) return quiet("No alert has been raised.");
  return h(
    "div",
    { class: "history" },
    alerts.map((alert) => pastAlert(alert, withReactor)),
  );
}

function pastAlert(alert, withReactor) {
  const { raised, cleared } = alert;
  const outcome = cleared ? `cleared after ${span(seconds(cleared) - seconds(raised))}` : "open";
  // A reminder only repeats the alert's text, and may have come a hundred times.
  const events = alert.events.filter(({ event }) => event !== "reminded");
  const reminders = alert.events.length - events.length;
  const entry = ({ time, event, message }) =>
    h("li", {}, h("strong", {}, `${inWords(event)} ${moment(time)}`), message && `: ${message}`);
  return h(
    "details",
    { "data-key": alert.id },
    h(
      "summary",
      {},
      icon(alert.severity),
      h("strong", {}, withReactor && `${alert.reactor}: `, alert.title),
      h("span", { class: "quiet" }, `${moment(raised)} · ${outcome}`),
    ),
    h("ul", {}, events.map(entry), reminders > 0 && h("li", {}, plural(reminders, "reminder"))),
  );
}
