// Starting, correcting, ending and discarding a batch.

import { announceChange, get, ofReactor, post, remove } from "../api.js";
import { button, h, update } from "../dom.js";
import { icon, keyFigure, quiet } from "../parts.js";
import { date, moment, shortDate } from "../time.js";
import { GRAMS_PER_LITRE, UNITS, amount, chance, figure } from "../units.js";
import { ask, confirm, timeField } from "./form.js";
import { loadFields } from "./load.js";

export function startBatch({ card, batch: last }) {
  const hint = last
    ? `Filled in from the load of ${date(last.start)}. Change what is different this time.`
    : "Only each solid's kind and mass are needed. The more you give, the surer the estimate.";
  askForLoad(card, {
    title: `Start a batch in ${card.name}`,
    intro: [quiet(hint), timeField("start", "When the door was closed")],
    load: { ...last?.load, name: undefined, start: undefined },
    verb: "Start the batch",
    done: "The batch has started.",
  });
}

export function correctBatch({ card, batch }) {
  const hint = `The twin will work the batch out again from its start, ${moment(batch.start)}.`;
  askForLoad(card, {
    title: `Correct the load of ${card.name}`,
    intro: quiet(`${hint} If the start itself is wrong, discard the batch under “End batch”.`),
    load: batch.load,
    verb: "Save the correction",
    done: "Load corrected. The estimate follows in a moment.",
  });
}

/** The first press shows what to expect. Only a load that has been shown can be sent. */
async function askForLoad(card, { title, intro, load, verb, done }) {
  let feedstocks;
  try {
    ({ feedstocks } = await get("settings"));
  } catch (error) {
    announceChange(error.message);
    return;
  }
  const LOOK = "Show what to expect";
  const fields = loadFields(load, feedstocks, UNITS[card.size], forget);
  const outlook = h("div", { "aria-live": "polite" });
  let shown = null;

  function forget() {
    shown = null;
    update(outlook);
    update(form.querySelector("[type=submit]"), LOOK);
  }

  async function onSubmit(values) {
    const batch = { ...fields.read(values), reactor: card.name };
    if (shown === JSON.stringify(batch)) return post("batches", batch).then(() => done);
    update(outlook, expectation(await post("batches/preview", batch)));
    shown = JSON.stringify(batch);
    update(form.querySelector("[type=submit]"), verb);
    form.lastChild.scrollIntoView({ block: "nearest" });
    return null;
  }

  const form = ask({ title, fields: [intro, fields.element, outlook], submit: LOOK, onSubmit });
  form.oninput = forget;
}

function expectation({ size, outcome, advice }) {
  const { gas } = UNITS[size];
  const { methane, souring_probability: risk, highest_vfa: vfa, unload_at: unload } = outcome;
  const range = `${figure(methane.low, gas)} to ${figure(methane.high, gas)}`;
  const warning = h("span", {}, h("strong", {}, "This load is likely to sour. "), advice);
  return h(
    "div",
    { class: "expectation" },
    h(
      "dl",
      { class: "figures" },
      keyFigure("Methane", figure(methane.value, gas), gas.name, range),
      keyFigure(
        "Chance of souring",
        chance(risk),
        "",
        `VFA up to ${amount(vfa, GRAMS_PER_LITRE, 1)}`,
      ),
      unload && keyFigure("Unload", shortDate(unload)),
    ),
    advice && h("p", { class: "notice warning" }, icon("warning"), warning),
  );
}

export function endBatch({ card }) {
  const discard = () => {
    form.closest("dialog").close();
    discardBatch(card);
  };
  const form = ask({
    title: `End the batch in ${card.name}`,
    fields: [
      quiet("Its alerts clear, and its curves stay under Batches. It cannot be reopened."),
      timeField("time", "When the door was opened"),
    ],
    submit: "End the batch",
    buttons: button("Started by mistake?", discard, { class: "plain" }),
    onSubmit: (values) =>
      post(ofReactor(card.name, "/batch/end"), values).then(() => "The batch has ended."),
  });
}

function discardBatch({ name, batch }) {
  const consequence = `The batch of ${moment(batch.start)} and its estimates are deleted. Its readings stay, and count for a batch that you enter in its place.`;
  confirm(`Discard the batch in ${name}?`, consequence, "Discard the batch", async () => {
    await remove(ofReactor(name, "/batch"));
    return "The batch was discarded.";
  });
}
