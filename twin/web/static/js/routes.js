// The page's own addresses.

import { queryString } from "./api.js";

export const PLANT = "#/";
export const ALERTS = "#/alerts";

export function reactorLink(name, tab = undefined, batch = undefined) {
  return `#/reactor${queryString({ name, tab, batch })}`;
}

export function currentRoute() {
  const [path, query] = location.hash.split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), path };
}
