// Fields, forms and dialogs. Numbers and times go to the twin as typed: it alone reads them.

import { announceChange } from "../api.js";
import { button, h, update } from "../dom.js";
import { inWords } from "../parts.js";
import { now, typed, zoneName } from "../time.js";

const HAS_UNIT = /[a-df-z%°]/i; // an e may belong to the number
let fieldsMade = 0;

/** A labelled input. With a `unit`, it takes a number, which is sent with that unit. */
export function field(name, label, { unit, hint, ...attributes } = {}) {
  const numeric = unit && { inputmode: "decimal", "data-unit": unit.name };
  const input = h("input", { name, type: "text", autocomplete: "off", ...numeric, ...attributes });
  if (unit)
    input.oninput = () => input.classList.toggle("has-own-unit", HAS_UNIT.test(input.value));
  return labelled(label, input, unit?.name, hint);
}

export function timeField(name, label, time = now()) {
  const hint = `Plant time (${zoneName()})`;
  return field(name, label, { type: "datetime-local", value: typed(time), required: true, hint });
}

/** `choices` maps values to their labels. */
export function choice(name, label, choices, { value, ...attributes } = {}) {
  const option = ([key, text]) => h("option", { value: key, selected: key === value }, text);
  return labelled(label, h("select", { name, ...attributes }, Object.entries(choices).map(option)));
}

function labelled(label, control, unit, hint) {
  const id = (control.id = `field-${++fieldsMade}`);
  const notes = [unit && `${id}-unit`, hint && `${id}-hint`].filter(Boolean).join(" ");
  if (notes) control.setAttribute("aria-describedby", notes);
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    h("div", { class: "control" }, control, unit && h("span", { id: `${id}-unit` }, unit)),
    hint && h("small", { id: `${id}-hint` }, hint),
  );
}

/** What has been filled in under `root`, by name. Empty and hidden fields are left out. */
export function valuesOf(root) {
  const filled = controlsOf(root).filter((control) => control.value.trim());
  return Object.fromEntries(filled.map((control) => [control.name, valueOf(control)]));
}

function valueOf({ value, type, dataset: { unit } }) {
  if (type === "password") return value;
  return unit && !HAS_UNIT.test(value) ? `${value.trim()} ${unit}` : value.trim();
}

function controlsOf(root) {
  return [...root.querySelectorAll("[name]")].filter((control) => !control.closest("[hidden]"));
}

/** A form that hands its values to `onSubmit`, and on a refusal says why and keeps them. */
export function form({ fields, submit, onSubmit, buttons = [], isGrave = false }) {
  const problem = h("div", { role: "alert" });
  const submitter = h("button", { type: "submit", class: isGrave ? "grave" : "primary" }, submit);
  const element = h(
    "form",
    {},
    fields,
    problem,
    h("div", { class: "buttons" }, submitter, buttons),
  );
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (submitter.hasAttribute("aria-busy")) return;
    submitter.setAttribute("aria-busy", "true");
    update(problem);
    for (const control of element.elements) control.removeAttribute("aria-invalid");
    try {
      await onSubmit(valuesOf(element));
    } catch (error) {
      const lines = error.message.split("\n").map((line) => pointOut(line, element));
      update(problem, h("p", { class: "problem" }, lines.join("\n"), offer(lines[0], element)));
      element.querySelector("[aria-invalid]")?.focus();
      problem.scrollIntoView({ block: "nearest" });
    } finally {
      submitter.removeAttribute("aria-busy");
    }
  };
  return element;
}

/** Marks the field that a line of a refusal names by its key, and calls it by its label. */
function pointOut(line, element) {
  const words = line.replace(/^(batch|action|scenario): /, "");
  const [, key, reason] = words.match(/^([^\s:]+)(?: = ".*?")?: (.*)/) ?? [];
  const control = controlsOf(element).find(({ name }) => name === key);
  if (!control) return words;
  // An hour that the clocks repeat needs an offset, for which a picker has no room.
  if (control.type === "datetime-local" && reason.includes("twice")) control.type = "text";
  control.setAttribute("aria-invalid", "true");
  return `${inWords(control.labels[0].textContent)}: ${reason}`;
}

/** A button that takes up the twin's suggestion, since a phone's number pad cannot type units. */
function offer(line, element) {
  const [, suggested] = line.match(/Did you mean "(.+)"\?/) ?? [];
  const control = element.querySelector("input[aria-invalid]");
  const take = () => {
    control.value = suggested;
    control.removeAttribute("aria-invalid");
    control.dispatchEvent(new Event("input", { bubbles: true }));
    update(element.querySelector("[role=alert]"));
    control.focus();
  };
  return suggested && control && button(`Use ${suggested}`, take, { class: "small" });
}

/**
 * A form in a dialog of its own, out of reach of the page's updates. It closes when `onSubmit`
 * returns a sentence that says what was done. Returns the form.
 */
export function ask({ title, onSubmit, buttons = [], isRequired = false, ...rest }) {
  const dialog = h("dialog", { "aria-label": title });
  const element = form({
    ...rest,
    buttons: [!isRequired && button("Cancel", () => dialog.close()), buttons],
    async onSubmit(values) {
      const done = await onSubmit(values);
      if (!done) return;
      dialog.close();
      announceChange(done);
    },
  });
  dialog.oncancel = (event) => (isRequired ? event.preventDefault() : undefined);
  dialog.onclose = () => dialog.remove();
  dialog.append(h("h2", {}, title), element);
  document.body.append(dialog);
  dialog.showModal();
  return element;
}

/** Asks before something is taken back. The focus starts on Cancel. */
export function confirm(title, consequence, submit, onSubmit) {
  const element = ask({ title, fields: h("p", {}, consequence), submit, onSubmit, isGrave: true });
  element.querySelector("[type=button]").focus();
}
