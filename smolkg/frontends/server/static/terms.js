// RDF terms. A cell is one as SPARQL's JSON results have it. A term has `type`, `turtle` and `short`.

import { html } from "./dom.js";

const XSD = "http://www.w3.org/2001/XMLSchema#";
const NUMERIC = /^http:\/\/www.w3.org\/2001\/XMLSchema#(double|float|decimal|\w*(int|integer|long|short|byte))$/i;
const LOCAL_NAME = /^([\p{L}\p{N}_]([\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?)?$/u;

export const TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

/** Pairs of a prefix and its IRI, the most telling first. */
export let prefixes = [];

export function learnPrefixes(known) {
  prefixes = Object.entries(known).sort((a, b) => b[1].length - a[1].length || b[0].length - a[0].length);
}

/** An IRI as a query may write it. */
export function shortName(iri) {
  const found = prefixes.find(
    ([, namespace]) => iri.startsWith(namespace) && LOCAL_NAME.test(iri.slice(namespace.length)),
  );
  return found ? `${found[0]}:${iri.slice(found[1].length)}` : `<${iri}>`;
}

export const isNumber = (cell) => NUMERIC.test(cell?.datatype) && Number.isFinite(Number(cell.value));

export const cellText = (cell) =>
  cell.type === "uri" ? shortName(cell.value) : cell.type === "bnode" ? `_:${cell.value}` : cell.value;

const annotation = (cell) =>
  cell["xml:lang"] ? `@${cell["xml:lang"]}` : cell.datatype ? `^^${shortName(cell.datatype)}` : "";

export function termOf(cell) {
  const short = cell.type === "literal" ? JSON.stringify(cell.value) + annotation(cell) : cellText(cell);
  return { type: cell.type, turtle: cell.type === "uri" ? `<${cell.value}>` : short, short };
}

/** A link to a term's place in the graph view, unless it is a literal. */
export function termLink(term) {
  if (term.type === "literal")
    return html("span", { class: term.short.startsWith('"') ? "string" : "number" }, term.short);
  const link = html("a", { href: `#${new URLSearchParams({ node: term.turtle })}`, title: term.turtle }, term.short);
  return term.label ? html("span", {}, link, html("span", { class: "note" }, ` ${term.label}`)) : link;
}

/** What a table shows of a cell. A number or a Boolean tells its datatype only when it is pointed at. */
export function cellContent(cell) {
  if (cell.type !== "literal") return termLink(termOf(cell));
  if (NUMERIC.test(cell.datatype) || cell.datatype === `${XSD}boolean`) {
    return html("span", { class: "number", title: shortName(cell.datatype) }, cell.value);
  }
  return [cell.value, annotation(cell) && html("span", { class: "note" }, annotation(cell))];
}
