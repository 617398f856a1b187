// What surrounds every view: the masthead, word of the twin's own troubles, and the footer.

import { remove } from "./api.js";
import { button, h, update } from "./dom.js";
import { icon } from "./parts.js";
import { ALERTS, PLANT, currentRoute } from "./routes.js";
import { moment, now } from "./time.js";

const TOAST_LIFE = 6000; // ms
const byId = (id) => document.getElementById(id);
let toastTimer;

/** `plant` is the last status known, if any, and `failure` is why there is no newer one. */
export function showFrame(plant, failure) {
  document.body.classList.toggle("out-of-date", Boolean(failure));
  update(byId("masthead"), masthead(plant, failure));
  update(byId("banners"), failure ? outOfDate(plant, failure) : plant && troubles(plant));
  update(byId("footer"), plant && footer(plant));
}

export function toast(message) {
  clearTimeout(toastTimer);
  update(byId("toast"), message && h("p", {}, message));
  toastTimer = setTimeout(update, TOAST_LIFE, byId("toast"));
}

function masthead(plant, failure) {
  const isAlerts = currentRoute().path === ALERTS;
  const link = (href, label, isHere) => h("a", { href, "aria-current": isHere && "true" }, label);
  const time = plant && `${failure ? "Last update " : ""}${moment(now())}`;
  return [
    h(
      "div",
      { class: "bar" },
      h("img", { src: "static/icon.svg", alt: "", width: 34, height: 34 }),
      h("p", {}, h("strong", {}, plant?.name ?? "leachtwin"), h("span", { id: "clock" }, time)),
      h("nav", {}, link(PLANT, "Plant", !isAlerts), link(ALERTS, "Alerts", isAlerts)),
    ),
    plant?.simulated && h("p", { class: "simulated" }, "Simulated data: this is not a real plant."),
  ];
}

function outOfDate(plant, failure) {
  if (failure.status === 401 && !plant) return null;
  const since = plant ? `What you see is from ${moment(now())}. ` : "";
  return failure.status === 0
    ? banner("critical", "No connection to the twin.", `${since}This page keeps trying.`)
    : banner("critical", "This page is not up to date.", `${since}${failure.message}`);
}

function troubles({ problems, warnings }) {
  return [
    problems.length > 0 && banner("critical", "The twin cannot warn you.", problems.join(" ")),
    warnings.map((warning) => banner("warning", "", warning)),
  ];
}

function banner(state, heading, text) {
  const words = h("span", {}, heading && h("strong", {}, `${heading} `), text);
  return h("div", { class: `banner ${state}` }, h("p", {}, icon(state), words));
}

function footer(plant) {
  const signOut = () =>
    remove("session").then(
      () => location.reload(),
      (e) => toast(e.message),
    );
  return [
    h("span", {}, `All times are in the plant's zone, ${plant.timezone}.`),
    h("span", {}, `leachtwin ${plant.version}`),
    plant.locked && button("Sign out", signOut, { class: "small" }),
  ];
}
