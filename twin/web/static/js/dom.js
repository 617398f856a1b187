// Builds and updates the page from nodes, never from markup, so that users' text stays text.

const SVG_TAGS = new Set(["svg", "path", "line", "rect", "circle"]);

/** An element. Attributes and children that are null, undefined or false are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...flatten(children));
  return element;
}

export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/**
 * Makes `parent` show `children`, keeping the nodes that it has wherever it can, and with them
 * the focus, selected text and open details. Give items that can change places a `data-key`.
 */
export function update(parent, ...children) {
  const focused = document.activeElement;
  const around = focused?.parentElement?.closest("[tabindex]");
  patchChildren(parent, flatten(children).map(asNode));
  if (document.activeElement !== focused) {
    (focused?.isConnected ? focused : around)?.focus({ preventScroll: true });
  }
}

function patchChildren(parent, wanted) {
  const spare = new Map();
  for (const node of parent.childNodes) {
    spare.set(identity(node), [...(spare.get(identity(node)) ?? []), node]);
  }
  const nodes = wanted.map((node) => {
    const old = spare.get(identity(node))?.shift();
    return old ? patch(old, node) : node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index]);
  });
}

function patch(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  old.onclick = fresh.onclick;
  patchChildren(old, [...fresh.childNodes]);
  return old;
}

const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? ""}`;
const isPresent = (value) => value !== null && value !== undefined && value !== false;
const flatten = (children) => children.flat(Infinity).filter((c) => isPresent(c) && c !== "");
const asNode = (child) => (child instanceof Node ? child : document.createTextNode(child));
