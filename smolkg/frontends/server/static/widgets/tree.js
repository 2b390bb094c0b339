// A tree whose branches are worked out only when they are open.
//
// An item has a `key` that tells it from its siblings, and a function `content`. It may have a function
// `children`, `isOpen` for how it starts, and a function `activate`.

import { html, patch } from "../dom.js";
import { itemForKey } from "./keys.js";

const MOST_ROWS = 3000;

export class Tree {
  #box;
  #roots = [];
  #rows = [];
  #opened = new Map();
  #current;

  constructor(box) {
    this.#box = box;
    box.role = "tree";
  }

  show(roots) {
    this.#roots = roots;
    this.draw();
  }

  /** Forget which branches the user has opened and closed. */
  reset() {
    this.#opened.clear();
  }

  draw() {
    const hadFocus = this.#box.contains(document.activeElement);
    this.#rows = [];
    this.#list(this.#roots, undefined);
    const current = Math.max(
      0,
      this.#rows.findIndex(({ path }) => path === this.#current),
    );
    const rest =
      this.#rows.length >= MOST_ROWS && html("div", { class: "note", role: "treeitem" }, "The rest is not shown.");
    patch(
      this.#box,
      this.#rows.map((row, place) => this.#element(row, place === current)),
      rest,
    );
    this.#rows.forEach((row, place) => this.#box.children[place].style.setProperty("--level", row.level));
    if (hadFocus) this.#box.children[current]?.focus({ preventScroll: true });
  }

  #list(items, parent) {
    for (const [place, item] of items.entries()) {
      if (this.#rows.length >= MOST_ROWS) return;
      const path = `${parent?.path ?? ""}\n${item.key}`;
      const isOpen = item.children && (this.#opened.get(path) ?? Boolean(item.isOpen));
      const row = { item, path, parent, isOpen, level: (parent?.level ?? 0) + 1, place, siblings: items.length };
      this.#rows.push(row);
      if (isOpen) this.#list(item.children(), row);
    }
  }

  #element(row, isCurrent) {
    const toggle = (event) => {
      event.stopPropagation();
      this.#toggle(row);
    };
    const attributes = {
      role: "treeitem",
      tabindex: isCurrent ? 0 : -1,
      "aria-level": row.level,
      "aria-posinset": row.place + 1,
      "aria-setsize": row.siblings,
      "aria-expanded": row.isOpen,
      focus: () => (this.#current = row.path),
      click: () => this.#activate(row),
      keydown: (event) => this.#onKey(event, row),
    };
    const twisty = html("span", { class: "twisty", "aria-hidden": true, click: row.item.children && toggle });
    return html("div", attributes, twisty, row.item.content());
  }

  #activate(row) {
    if (row.item.activate) row.item.activate();
    else if (row.item.children) this.#toggle(row);
  }

  #toggle(row) {
    this.#opened.set(row.path, !row.isOpen);
    this.#current = row.path;
    this.draw();
  }

  #onKey(event, row) {
    const elements = [...this.#box.children];
    let next = itemForKey(event, elements, "vertical");
    if (!next && !["ArrowRight", "ArrowLeft", "Enter", " "].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter" || event.key === " ") this.#activate(row);
    else if (event.key === (row.isOpen ? "ArrowLeft" : "ArrowRight") && row.item.children) this.#toggle(row);
    else if (event.key === "ArrowRight" && row.isOpen) next = event.target.nextElementSibling;
    else if (event.key === "ArrowLeft") next = elements[this.#rows.indexOf(row.parent)];
    if (!next) return;
    event.target.tabIndex = -1;
    next.tabIndex = 0;
    next.focus();
  }
}
