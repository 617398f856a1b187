// Talks to the twin. Addresses are relative, so that a proxy may serve the page under any path.

const PATIENCE = { read: 8000, write: 60000 }; // ms
const CHANGED = "leachtwin:changed";

/** The twin's own sentence, or with status 0, word that it did not answer. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const get = (path, query) => send("GET", path, query);
export const post = (path, body, query) => send("POST", path, query, body);
export const remove = (path, query) => send("DELETE", path, query);
export const ofReactor = (name, rest = "") => `reactors/${encodeURIComponent(name)}${rest}`;

export const announceChange = (message) =>
  dispatchEvent(new CustomEvent(CHANGED, { detail: message }));
export const onChange = (react) => addEventListener(CHANGED, (event) => react(event.detail));

async function send(method, path, query, body) {
  let response, text;
  try {
    response = await fetch(`api/${path}${queryString(query)}`, {
      method,
      headers: body ? { "Content-Type": "application/json" } : {},
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(method === "GET" ? PATIENCE.read : PATIENCE.write),
    });
    text = await response.text();
  } catch {
    throw new Refusal(0, "The twin does not answer. Check the connection, and try again.");
  }
  const isJson = response.headers.get("Content-Type") === "application/json";
  const answer = isJson && text ? JSON.parse(text) : null;
  if (response.ok && (answer || !text)) return answer;
  if (answer?.detail) throw new Refusal(response.status, answer.detail);
  throw new Refusal(0, `Something other than the twin answered (status ${response.status}).`);
}

export function queryString(query = {}) {
  const pairs = Object.entries(query).flatMap(([key, values]) =>
    [values ?? []].flat().map((value) => [key, value]),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}
