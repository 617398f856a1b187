// Numbers, in units that suit a reactor's size.

/** `per` is how many of this unit make one of the twin's own. */
const unit = (name, per = 1) => ({ name, per });

export const PLAIN = unit("");
export const PERCENT = unit("%", 100);
export const GRAMS_PER_LITRE = unit("g/L");
export const CELSIUS = unit("°C");
export const MINUTES = unit("min", 1 / 60);
export const DAYS = unit("days", 1 / 86400);
export const YIELD = unit("NL/kg", 1000);

export const UNITS = {
  box: {
    gas: unit("Nm³"),
    gasFlow: unit("Nm³/d"),
    liquid: unit("m³"),
    load: unit("t", 1e-3),
    dose: unit("kg"),
  },
  pilot: {
    gas: unit("NL", 1e3),
    gasFlow: unit("NL/d", 1e3),
    liquid: unit("L", 1e3),
    load: unit("kg"),
    dose: unit("g", 1e3),
  },
  bottle: {
    gas: unit("NmL", 1e6),
    gasFlow: unit("NmL/d", 1e6),
    liquid: unit("mL", 1e6),
    load: unit("g", 1e3),
    dose: unit("g", 1e3),
  },
};

/** Thousands are parted by a space, since a comma or point there means decimals to someone. */
export function number(value, digits = { maximumSignificantDigits: 3 }) {
  const text = (Math.abs(value) < 1e-6 ? 0 : value).toLocaleString("en-US", digits);
  return text.replaceAll(",", Math.abs(value) < 1e4 ? "" : "\u202f");
}

export const exact = (value) => number(value, { maximumSignificantDigits: 8 });

/** A value in the twin's own unit as a bare number in `unit`: with three digits, or `decimals`. */
export function figure(value, unit = PLAIN, decimals = undefined) {
  const fixed = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const shown = value * unit.per;
  if (decimals !== undefined) return number(shown, fixed);
  return Math.abs(shown) < 1 ? number(shown, { maximumFractionDigits: 2 }) : number(shown);
}

export function amount(value, unit, decimals = undefined) {
  return `${figure(value, unit, decimals)}\u00a0${unit.name}`.trim();
}

/** No forecast is certain, so neither end of the scale is ever shown. */
export function chance(probability) {
  if (probability < 0.05) return "under 5\u00a0%";
  return probability > 0.95 ? "over 95\u00a0%" : amount(probability, PERCENT, 0);
}

/** A stored quantity, such as "0.022 m3", as a field in `unit` shows it. */
export function inField(stored, unit) {
  const value = parseFloat(stored) * unit.per;
  return Number.isFinite(value) ? String(Number(value.toPrecision(10))) : "";
}
