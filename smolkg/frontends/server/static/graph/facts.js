// All that the graph has about the chosen node.

import { byId, html, patch, say } from "../dom.js";
import { termLink, TYPE } from "../terms.js";
import { explain } from "../why.js";
import { roving } from "../widgets/keys.js";

const settle = roving(byId("facts"), "a, button");

function rows(facts, isIncoming) {
  return facts.map(({ predicate, other, inferred, routine, triple }) => {
    const name = predicate.turtle === TYPE && !isIncoming ? "a" : (predicate.label ?? predicate.short);
    const why =
      inferred && html("button", { class: "inferred", title: "Why?", click: () => explain(triple) }, "inferred");
    const property = html(
      "th",
      { scope: "row", title: predicate.turtle },
      isIncoming ? [html("i", {}, "is "), name, html("i", {}, " of")] : name,
    );
    return html("tr", { class: routine ? "routine" : undefined }, property, html("td", {}, termLink(other), why));
  });
}

/** It takes the server's page of a node, or just the `node` while that is read. Routine facts come last. */
export function showFacts({ node, outgoing = [], incoming = [], complete, warnings = [] }) {
  const isEmpty = complete && !incoming.length && !outgoing.length && !warnings.length;
  const notes = [
    ...warnings,
    complete === false && "It has more facts than are shown here.",
    isEmpty && "The graph has nothing about it.",
  ];
  const part = (isRoutine) =>
    [outgoing, incoming].flatMap((facts) =>
      rows(
        facts.filter(({ routine }) => routine === isRoutine),
        facts === incoming,
      ),
    );
  byId("node-title").textContent = node.short + (node.label ? ` (${node.label})` : "");
  say("node-note", notes.filter(Boolean).join("\n"));
  patch(byId("facts"), html("table", { "aria-label": "Facts" }, html("tbody", {}, part(false), part(true))));
  settle();
}
