// Where a query loses its last row, and which values are there.

import { byId, html, patch } from "../dom.js";
import { latestOnly, read } from "../server.js";
import { coloured, SPARQL } from "../widgets/highlighting.js";
import { notice, wording } from "../widgets/notice.js";
import { proofItems } from "../widgets/proof.js";
import { Tree } from "../widgets/tree.js";
import { select } from "./editing.js";

const MOST_COUNTED = 1_000_000;

const newSignal = latestOnly();
const tree = new Tree(byId("example"));

export function clearWhyEmpty() {
  newSignal();
  byId("why-empty").hidden = true;
}

function partRow(query, { text, span, rows, depth }, isCause) {
  const count = rows.toLocaleString("en") + (rows >= MOST_COUNTED ? "+" : "");
  const part = html(
    "button",
    { title: "Select it in the editor", click: () => select(query, span) },
    "  ".repeat(depth),
    coloured(text, SPARQL),
  );
  return html(
    "tr",
    { class: isCause ? "culprit" : undefined },
    html("td", { class: "figure" }, count),
    html("td", {}, part),
  );
}

function sample({ about, values, distinct, bounds }) {
  const spread = bounds ? ` from ${bounds[0]} to ${bounds[1]}` : "";
  const more =
    distinct > values.length &&
    html("span", { class: "note" }, `${distinct.toLocaleString("en")} different ones${spread}, such as `);
  return [
    html("dt", {}, coloured(about)),
    html("dd", {}, more, values.length ? values.map((value) => html("code", {}, coloured(value))) : "none"),
  ];
}

function findings(query, { is_empty: isEmpty, parts, cause, samples, example, hints }) {
  if (!isEmpty) return html("p", { class: "note" }, "It has an answer by now.");
  const told = byId("notices").textContent;
  const isCause = (part) => JSON.stringify(part) === JSON.stringify(cause);
  const head = html(
    "tr",
    {},
    html("th", { scope: "col", class: "figure" }, "rows left"),
    html("th", { scope: "col" }, "after"),
  );
  return [
    hints.filter(({ message }) => !told.includes(message)).map((each) => notice("hint", wording(each))),
    parts.length > 0 &&
      html(
        "table",
        {},
        html("thead", {}, head),
        html(
          "tbody",
          {},
          parts.map((part) => partRow(query, part, isCause(part))),
        ),
      ),
    !cause && html("p", { class: "note" }, "The pattern has rows, but none of them gives a triple."),
    html("dl", {}, samples.map(sample)),
    example.length > 0 && html("p", { class: "note" }, "For example:"),
  ];
}

export async function showWhyEmpty(query) {
  const signal = newSignal();
  byId("why-empty").hidden = false;
  patch(byId("emptiness"), html("p", { class: "note" }, "Looking for the reason\u2026"));
  tree.reset();
  tree.show([]);
  try {
    const found = await read("emptiness", { text: query }, signal);
    patch(byId("emptiness"), findings(query, found));
    tree.show(proofItems(found.example));
  } catch (error) {
    if (!signal.aborted)
      patch(byId("emptiness"), html("p", { class: "note" }, `No reason was found: ${error.message}`));
  }
}
