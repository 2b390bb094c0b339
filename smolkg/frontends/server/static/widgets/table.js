// Rows of cells that can be filtered, sorted and paged. Only one page of them is in the document.

import { enable, html, patch } from "../dom.js";
import { cellContent, cellText, isNumber } from "../terms.js";
import { roving } from "./keys.js";

const PAGE = 100;
const TIME = /#(dateTime|dateTimeStamp)$/;
const RANKS = { bnode: 1, uri: 2, literal: 5 };

export const cellOf = (row, name) => (Object.hasOwn(row, name) ? row[name] : undefined);

/** As in SPARQL, unbound comes first and literals last. But case does not count, and obj9 comes before obj10. */
function sortKey(cell) {
  if (!cell) return [0, 0];
  if (isNumber(cell)) return [3, Number(cell.value)];
  if (TIME.test(cell.datatype) && Date.parse(cell.value)) return [4, Date.parse(cell.value)];
  return [
    RANKS[cell.type],
    cellText(cell)
      .toLowerCase()
      .replace(/\d+/g, (digits) => String.fromCharCode(48 + digits.length) + digits),
  ];
}

function sorted(rows, name, sign) {
  const keyed = rows.map((row) => ({ key: sortKey(cellOf(row, name)), row }));
  keyed.sort(({ key: a }, { key: b }) => sign * (a[0] - b[0] || (a[1] < b[1] ? -1 : a[1] > b[1] ? 1 : 0)));
  return keyed.map(({ row }) => row);
}

const texts = new WeakMap();

function textOf(row) {
  if (!texts.has(row)) texts.set(row, Object.values(row).map(cellText).join("\n").toLowerCase());
  return texts.get(row);
}

export class Table {
  #names = [];
  #all = [];
  #ordered = [];
  #rows = [];
  #order;
  #page = 0;
  #rowClass;
  #filter = html("input", {
    type: "search",
    placeholder: "Filter rows",
    "aria-label": "Filter rows",
    input: () => this.#narrow(0),
  });
  #range = html("span", { class: "note" });
  #turners = [
    ["First page", "\u00AB", -Infinity],
    ["Previous page", "\u2039", -1],
    ["Next page", "\u203A", 1],
    ["Last page", "\u00BB", Infinity],
  ].map(([name, sign, step]) =>
    html("button", { class: "quiet", "aria-label": name, title: name, click: () => this.#turn(step) }, sign),
  );
  #pager = html(
    "span",
    { class: "pager", role: "group", "aria-label": "Pages" },
    this.#turners.toSpliced(2, 0, this.#range),
  );
  #sheet;
  #settle;

  /** `tools` stand in its bar. `rowClass` gives a row's class for the style sheets. */
  constructor(box, label, { tools = [], rowClass = () => undefined } = {}) {
    this.#rowClass = rowClass;
    this.#sheet = html("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": label });
    this.#settle = roving(this.#sheet, "a");
    box.classList.add("table");
    box.append(
      html("div", { class: "bar" }, this.#filter, this.#pager, html("span", { class: "grow" }), tools),
      this.#sheet,
    );
  }

  /** Show other rows, in their own order. */
  show(names, rows) {
    [this.#names, this.#all, this.#order, this.#filter.value] = [names, rows, undefined, ""];
    this.#arrange(0);
    this.#sheet.scrollTo(0, 0);
  }

  /** Show a later version of the rows. The filter, the order and the page stay. */
  update(rows) {
    this.#all = rows;
    this.#arrange(this.#page);
  }

  #arrange(page) {
    this.#ordered = this.#order ? sorted(this.#all, this.#order.name, this.#order.sign) : this.#all;
    this.#narrow(page);
  }

  #narrow(page) {
    const part = this.#filter.value.toLowerCase();
    this.#rows = part ? this.#ordered.filter((row) => textOf(row).includes(part)) : this.#ordered;
    this.#page = page;
    this.#turn(0);
  }

  #sortBy(name) {
    const sign = this.#order?.name === name ? this.#order.sign : 0;
    this.#order = sign < 0 ? undefined : { name, sign: sign ? -1 : 1 };
    this.#arrange(0);
  }

  #turn(step) {
    const total = this.#rows.length;
    const last = Math.max(0, Math.ceil(total / PAGE) - 1);
    this.#page = Math.max(0, Math.min(last, this.#page + step));
    const start = this.#page * PAGE;
    const rows = this.#rows.slice(start, start + PAGE);
    const [from, to, of] = [start + 1, start + rows.length, total].map((number) => number.toLocaleString("en"));
    this.#range.textContent = total ? `${from}\u2013${to} of ${of}` : "no row matches";
    this.#pager.hidden = !last && !this.#filter.value;
    this.#turners.forEach((button, place) => enable(button, place < 2 ? this.#page > 0 : this.#page < last));
    const head = html(
      "tr",
      {},
      html("th", { scope: "col", "aria-label": "Row" }),
      this.#names.map((name) => this.#head(name)),
    );
    patch(
      this.#sheet,
      html(
        "table",
        {},
        html("thead", {}, head),
        html(
          "tbody",
          {},
          rows.map((row, place) => this.#row(row, start + place)),
        ),
      ),
    );
    this.#settle();
    if (step) this.#sheet.scrollTop = 0;
  }

  #head(name) {
    const order = this.#order?.name === name ? (this.#order.sign > 0 ? "ascending" : "descending") : undefined;
    return html(
      "th",
      { scope: "col", "aria-sort": order },
      html("button", { title: "Sort", click: () => this.#sortBy(name) }, name),
    );
  }

  #row(row, place) {
    const cells = this.#names.map((name) => html("td", {}, cellOf(row, name) && cellContent(row[name])));
    return html("tr", { class: this.#rowClass(row) }, html("th", { scope: "row" }, String(place + 1)), cells);
  }
}
