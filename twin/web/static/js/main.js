// Shows the view that the address names, and keeps it up to date.
//
// A view has `element`, `load(route)`, which fetches and returns an answer with the plant's status
// in `plant`, and `show(answer, route)`, which returns the window's title.

import { Refusal, onChange } from "./api.js";
import { h } from "./dom.js";
import { signIn } from "./forms/sign-in.js";
import { showFrame, toast } from "./frame.js";
import { ALERTS, PLANT, currentRoute } from "./routes.js";
import { setClock } from "./time.js";
import { alertsView } from "./views/alerts.js";
import { plantView } from "./views/plant.js";
import { reactorView } from "./views/reactor.js";

const REFRESH_EVERY = 3000; // ms
const main = document.getElementById("view");

let view, viewKey, answer, timer;
let plant = null;
let turn = 0; // an answer to any earlier turn has been overtaken

function navigate() {
  const route = currentRoute();
  const key = JSON.stringify([route.path, route.name, route.batch]);
  if (key === viewKey) {
    if (answer) view.show(answer, route);
  } else {
    const isFirst = !view;
    view?.close?.();
    [view, viewKey, answer] = [createView(route), key, null];
    main.replaceChildren();
    if (!isFirst) main.focus();
    scrollTo(0, 0);
  }
  refresh();
}

function createView({ path, name, batch }) {
  if (path === "#/reactor" && name) return reactorView(name, batch);
  return path === ALERTS ? alertsView() : plantView();
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++turn;
  try {
    const fresh = await view.load(currentRoute());
    if (mine === turn) show(fresh);
  } catch (error) {
    if (mine === turn) await showFailure(error);
  } finally {
    if (mine === turn) timer = setTimeout(refresh, REFRESH_EVERY);
  }
}

function show(fresh) {
  // The page's own files have changed with the twin. An open form is worth more than that.
  const isOutdated = plant && plant.version !== fresh.plant.version;
  if (isOutdated && !document.querySelector("dialog")) location.reload();
  answer = fresh;
  plant = { ...fresh.plant, version: plant?.version ?? fresh.plant.version };
  setClock(plant);
  if (!view.element.isConnected) main.replaceChildren(view.element);
  document.title = `${view.show(answer, currentRoute())} · leachtwin`;
  showFrame(plant, null);
}

async function showFailure(error) {
  if (error.status === 404) {
    const back = h("a", { href: PLANT }, "Back to the plant");
    main.replaceChildren(h("div", {}, h("h1", {}, "Not found"), h("p", {}, error.message), back));
    showFrame(plant, null);
    return;
  }
  document.title = "Not up to date · leachtwin";
  showFrame(plant, error);
  if (error.status === 401) await signIn();
  if (!(error instanceof Refusal)) throw error;
}

addEventListener("hashchange", navigate);
addEventListener("online", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
onChange((message) => {
  toast(message);
  refresh();
});
navigate();
