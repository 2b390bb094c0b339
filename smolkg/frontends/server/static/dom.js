// Everything is built from nodes, never from markup, so the program's text stays text.

export const byId = (id) => document.getElementById(id);

const handlers = new WeakMap();
const dispatch = (event) => handlers.get(event.currentTarget)[event.type]?.(event);

function listen(node, own) {
  handlers.set(node, own);
  for (const name in own) node.addEventListener(name, dispatch);
}

const isContent = (child) => child !== undefined && child !== null && child !== false && child !== "";

function filled(node, attributes, children) {
  const own = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") own[name] = value;
    else if (value !== undefined) node.setAttribute(name, value);
  }
  listen(node, own);
  for (const child of children.flat(2).filter(isContent)) node.append(child);
  return node;
}

/** An attribute whose value is a function handles the event of that name. */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Like `replaceChildren`, but it keeps the nodes that are there, so a live change loses no focus or click. */
export function patch(parent, ...children) {
  const wanted = children
    .flat(2)
    .filter(isContent)
    .map((child) => (child instanceof Node ? child : new Text(child)));
  const present = [...parent.childNodes];
  wanted.forEach((node, place) => {
    const old = present[place];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof Element) adopt(old, node);
    else if (old.data !== node.data) old.data = node.data;
  });
  for (const old of present.slice(wanted.length)) old.remove();
}

function adopt(old, node) {
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  listen(old, handlers.get(node));
  patch(old, [...node.childNodes]);
}

/** Show an element with this text, or hide it if there is none. */
export function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  byId(id).hidden = !text;
}

/** A disabled button would lose the focus. */
export const enable = (button, isPossible) => button.setAttribute("aria-disabled", !isPossible);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const clockTime = (milliseconds) => new Date(milliseconds).toLocaleTimeString("en-GB");
