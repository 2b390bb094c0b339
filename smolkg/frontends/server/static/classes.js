// The tree of classes, with how many members each has.

import { byId, html, say } from "./dom.js";
import { onChange } from "./moment.js";
import { repeating } from "./pacing.js";
import { askInNewTab } from "./query/asking.js";
import { read } from "./server.js";
import { shortName } from "./terms.js";
import { Tree } from "./widgets/tree.js";

const MOST_OPEN_AT_FIRST = 40;
const MOST_FOUND = 300;

const tree = new Tree(byId("class-tree"));
let classes = [];
let drawn;

/** Set each class's `children`, and give the roots, the widest first. Equivalent classes lie side by side. */
function hierarchy(shown) {
  const among = new Set(shown);
  for (const each of shown) each.children = [];
  for (const each of shown) {
    const parents = each.parents.map((place) => classes[place]);
    each.above = parents.filter((parent) => among.has(parent) && !parent.parents.includes(each.place));
    for (const parent of each.above) parent.children.push(each);
  }
  const roots = shown.filter(({ above }) => !above.length);
  const reached = new Set();
  const reach = (each) => reached.has(each) || (reached.add(each), each.children.forEach(reach));
  roots.forEach(reach);
  for (const each of shown) {
    if (!reached.has(each)) roots.push(each); // it lies in a ring
    reach(each);
  }
  return roots.sort((a, b) => b.children.length - a.children.length);
}

function item(own, ancestors, openLevels) {
  const { name, label, members } = own;
  const children = (own.children ?? []).filter((child) => !ancestors.includes(child));
  const [, prefix = "", local] = name.match(/^([^<:]*:)?(.*)/s);
  return {
    key: name,
    content: () => [
      html(
        "span",
        { class: "grow", title: `${name} ${label}` },
        label || [html("span", { class: "note" }, prefix), local],
      ),
      html("span", { class: members ? "count" : "count none" }, members.toLocaleString("en")),
    ],
    children: children.length ? () => children.map((child) => item(child, [...ancestors, own], openLevels)) : undefined,
    isOpen: ancestors.length < openLevels,
    activate: () => askInNewTab(`SELECT ?member {\n  ?member a ${name}\n}`, label || local),
  };
}

/** As many as keep the tree short. */
function levelsToOpen(roots) {
  let [levels, rows] = [0, roots.length];
  for (let level = roots; level.length; levels++) {
    level = level.flatMap(({ children }) => children);
    rows += level.length;
    if (rows > MOST_OPEN_AT_FIRST) break;
  }
  return levels;
}

function draw() {
  const part = byId("class-filter").value.trim().toLowerCase();
  const withEmpty = byId("with-empty").checked || !classes.some(({ members }) => members);
  if (part) {
    const found = classes.filter(({ name, label }) => `${name} ${label}`.toLowerCase().includes(part));
    found.sort((a, b) => !a.members - !b.members || a.name.length - b.name.length);
    return tree.show(found.slice(0, MOST_FOUND).map((each) => item({ ...each, children: [] }, [], 0)));
  }
  const roots = hierarchy(classes.filter(({ members }) => members || withEmpty));
  const openLevels = levelsToOpen(roots);
  tree.show(roots.map((root) => item(root, [], openLevels)));
}

export const showClasses = repeating(
  async () => {
    const found = await read("classes").catch((error) => ({ error: error.message }));
    say("classes-note", found.error ?? "");
    say("doubt", found.warnings?.join("; ") ?? "");
    byId("doubts").hidden = byId("doubt").hidden;
    byId("class-tree").ariaBusy = false;
    if (found.error || drawn === JSON.stringify(found.classes)) return;
    drawn = JSON.stringify(found.classes);
    classes = found.classes.map((each, place) => ({ ...each, place, name: shortName(each.iri) }));
    draw();
  },
  () => !byId("classes").hidden,
);

onChange(showClasses);
byId("class-tree").ariaBusy = true;
byId("classes").addEventListener("shown", showClasses);
byId("class-filter").addEventListener("input", draw);
byId("with-empty").addEventListener("change", draw);
