// The open queries. A tab has a `name` and a `text`. Until the page is left, it also keeps what was `asked`
// at which `mark`, and the `answer`.

import { byId, html, patch } from "../dom.js";
import { recalled, remember } from "../storage.js";
import { itemForKey } from "../widgets/keys.js";

const FIRST_QUERY =
  "SELECT ?class (COUNT(*) AS ?members) {\n  ?thing a ?class\n}\nGROUP BY ?class\nORDER BY DESC(?members)";
const NEW_QUERY = "SELECT * {\n  ?subject ?property ?value\n}\nLIMIT 100";

const list = byId("query-tabs");
const tabs = recalled("tabs", [{ name: "Query 1", text: FIRST_QUERY }]);
const listeners = [];

/** The one that is open. */
export let tab = tabs[recalled("tab", 0)] ?? tabs[0];

export const onSwitch = (listener) => listeners.push(listener);

function keep() {
  remember(
    "tabs",
    tabs.map(({ name, text }) => ({ name, text })),
  );
  remember("tab", tabs.indexOf(tab));
}

export function setText(text) {
  tab.text = text;
  keep();
}

function switchTo(chosen) {
  const [hadFocus, isOther] = [list.contains(document.activeElement), chosen !== tab];
  tab = chosen;
  keep();
  draw();
  const element = list.children[tabs.indexOf(tab)];
  if (hadFocus) element.focus();
  element.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (isOther) for (const listener of listeners) listener();
}

function unusedName() {
  let number = 1;
  while (tabs.some(({ name }) => name === `Query ${number}`)) number++;
  return `Query ${number}`;
}

/** Go to the tab that has this text, or to a new one. */
export function openTab(text, name = unusedName()) {
  if (!tabs.some((each) => each.text === text)) tabs.push({ name, text });
  switchTo(tabs.find((each) => each.text === text));
}

function close(closed) {
  const place = tabs.indexOf(closed);
  tabs.splice(place, 1);
  if (!tabs.length) tabs.push({ name: unusedName(), text: NEW_QUERY });
  switchTo(closed === tab ? (tabs[place] ?? tabs.at(-1)) : tab);
}

function rename(renamed) {
  renamed.name = prompt("The name of this query", renamed.name)?.trim() || renamed.name;
  switchTo(renamed);
}

function onKey(event, own) {
  const next = itemForKey(event, [...list.children], "horizontal");
  if (next) switchTo(tabs[[...list.children].indexOf(next)]);
  else if (event.key === "Delete") close(own);
  else if (event.key === "F2") rename(own);
}

function element(own) {
  const onClose = (event) => {
    event.stopPropagation();
    close(own);
  };
  const attributes = {
    role: "tab",
    title: "Double-click or F2 renames it, Delete closes it",
    tabindex: own === tab ? 0 : -1,
    "aria-selected": own === tab,
    "aria-controls": "question",
    click: () => switchTo(own),
    dblclick: () => rename(own),
    keydown: (event) => onKey(event, own),
  };
  return html(
    "button",
    attributes,
    own.name,
    html("span", { class: "close", "aria-hidden": true, title: "Close", click: onClose }, "\u00D7"),
  );
}

const draw = () => patch(list, tabs.map(element));

draw();
byId("new-tab").addEventListener("click", () => {
  tabs.push({ name: unusedName(), text: NEW_QUERY });
  switchTo(tabs.at(-1));
  byId("editor").querySelector("textarea").focus();
});
