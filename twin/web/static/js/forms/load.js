// The fields that describe a load. Each is named by its key in a batch file.

import { button, h } from "../dom.js";
import { inWords } from "../parts.js";
import { DAYS, GRAMS_PER_LITRE, PERCENT, PLAIN, YIELD, inField } from "../units.js";
import { choice, field } from "./form.js";

/** Returns the fields, filled in from `load`, and `read`, which makes their values a document. */
export function loadFields(load, feedstocks, units, onChange) {
  const solids = h("div", { class: "stack" });
  const addButton = button("Add a solid", () => addSolid({}).querySelector("select").focus(), {
    class: "small",
  });

  function addSolid(solid) {
    const drop = () => {
      row.remove();
      renumber(solids);
      addButton.focus();
      onChange();
    };
    const row = solidFields(solid, feedstocks, units, drop);
    solids.append(row);
    renumber(solids);
    return row;
  }

  for (const solid of load.solids ?? [{}]) addSolid(solid);
  return {
    element: [
      solids,
      addButton,
      leachateFields(load.leachate ?? {}, units),
      otherFields(load, units),
    ],
    read(values) {
      const { start, name, duration, bed_volume: bedVolume } = values;
      const leachate = under("leachate.", values);
      return {
        start: start ?? load.start,
        name: name ?? load.name,
        duration,
        bed_volume: bedVolume,
        solids: [...solids.children].map((_, index) => under(solidKey(index), values)),
        leachate: Object.keys(leachate).length ? leachate : undefined,
      };
    },
  };
}

const solidKey = (index) => `solids[${index + 1}].`;
const quantity = (name, label, unit, stored, more) =>
  field(name, label, { unit, value: inField(stored, unit), ...more });

function under(prefix, values) {
  const own = Object.entries(values).filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(prefix.length), value]));
}

function renumber(solids) {
  [...solids.children].forEach((row, index) => {
    row.querySelector("legend").textContent = `Solid ${index + 1}`;
    row.querySelector("button").hidden = solids.children.length === 1;
    for (const control of row.querySelectorAll("[name]")) {
      control.name = solidKey(index) + control.name.split(".").at(-1);
    }
  });
}

function solidFields(solid, feedstocks, units, drop) {
  const known = [...new Set([...feedstocks, solid.kind].filter(Boolean))];
  const kinds = {
    "": "Choose …",
    ...Object.fromEntries(known.map((kind) => [kind, inWords(kind)])),
  };
  const usual = { placeholder: "usual" };
  return h(
    "fieldset",
    {},
    h("legend"),
    h(
      "div",
      { class: "pair" },
      choice("kind", "Kind", kinds, { value: solid.kind, required: true }),
      quantity("mass", "Fresh mass", units.load, solid.mass, { required: true }),
    ),
    h(
      "div",
      { class: "triple" },
      quantity("total_solids", "Dry matter", PERCENT, solid.total_solids, usual),
      quantity("volatile_solids", "Organic share", PERCENT, solid.volatile_solids, usual),
      quantity("methane_potential", "Methane potential", YIELD, solid.methane_potential, usual),
    ),
    button("Remove", drop, { class: "plain small" }),
  );
}

function leachateFields({ volume, vfa, alkalinity, ph }, units) {
  return h(
    "fieldset",
    {},
    h("legend", {}, "Leachate at the start (optional)"),
    h(
      "div",
      { class: "pair" },
      quantity("leachate.volume", "Leachate volume", units.liquid, volume),
      quantity("leachate.ph", "pH", PLAIN, ph),
      quantity("leachate.vfa", "VFA", GRAMS_PER_LITRE, vfa),
      quantity("leachate.alkalinity", "Alkalinity as CaCO₃", GRAMS_PER_LITRE, alkalinity),
    ),
  );
}

function otherFields(load, units) {
  return h(
    "div",
    { class: "pair" },
    quantity("bed_volume", "Bed volume", units.liquid, load.bed_volume, {
      placeholder: "from the mass",
    }),
    quantity("duration", "Planned length", DAYS, load.duration, { placeholder: "28" }),
    !load.start && field("name", "Name (optional)"),
  );
}
