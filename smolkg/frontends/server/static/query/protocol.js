// Queries and updates, by the SPARQL protocol.
//
// An answer has `vars` and `rows` of cells, or `holds` for an ASK. A graph's rows are its triples.

import { mark } from "../moment.js";
import { request } from "../server.js";

const PROLOGUE = /^(?:\s|#.*(?:\n|$)|BASE\s*<[^>]*>|PREFIX\s*[^\s:]*:\s*<[^>]*>)*/i;
const N_TRIPLES_TERM = /<([^>]*)>|_:(\S+)|"((?:[^"\\]|\\.)*)"(?:@(\S+)|\^\^<([^>]*)>)?/g;
const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };
const TRIPLE = ["subject", "predicate", "object"];

/** One of "select", "ask", "graph", "update", and "plot" for the console's own `plot ROLE PORT`. */
export function formOf(text) {
  const word = text.replace(PROLOGUE, "").match(/^\w*/)[0].toLowerCase();
  if (/^(insert|delete|with|load|clear|drop|create|add|move|copy)$/.test(word)) return "update";
  return word === "construct" || word === "describe" ? "graph" : word === "ask" || word === "plot" ? word : "select";
}

/** For N-Triples, and for the headers. */
const unescaped = (text) =>
  text.replace(/\\(x\w{2}|u\w{4}|U\w{8}|.)/g, (_, code) =>
    code[1] ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );

function cellInTriple([, iri, label, lexical, language, datatype]) {
  if (lexical === undefined) return label ? { type: "bnode", value: label } : { type: "uri", value: unescaped(iri) };
  return { type: "literal", value: unescaped(lexical), "xml:lang": language, datatype };
}

function triples(text) {
  const row = (line) =>
    Object.fromEntries([...line.matchAll(N_TRIPLES_TERM)].map((found, place) => [TRIPLE[place], cellInTriple(found)]));
  return { vars: TRIPLE, rows: text.split("\n").filter(Boolean).map(row), isGraph: true };
}

/** The warnings and hints of a response. The browser has joined the headers of each name with commas. */
export function noticesIn(response) {
  const header = (name) => unescaped(response.headers.get(name) ?? "");
  const hints = header("Smolkg-Hint")
    .split(/, (?=\d+:\d+: )/)
    .filter(Boolean)
    .map((value) => {
      const [, line, column, text] = value.match(/^(?:(\d+):(\d+): )?(.*)/s);
      return { kind: "hint", text, span: line && { line: Number(line), column: Number(column) } };
    });
  return [...hints, ...(header("Smolkg-Warning") ? [{ kind: "warning", text: header("Smolkg-Warning") }] : [])];
}

export async function ask(query, signal) {
  const headers = {
    "Content-Type": "application/sparql-query",
    Accept: "application/sparql-results+json, application/n-triples",
  };
  const state = mark === undefined ? "" : `?default-graph-uri=urn:smolkg:state:${mark}`;
  const start = performance.now();
  const response = await request(`sparql${state}`, { method: "POST", headers, body: query, signal });
  const about = { notices: noticesIn(response), milliseconds: performance.now() - start };
  if (response.headers.get("Content-Type").startsWith("application/n-triples"))
    return { ...triples(await response.text()), ...about };
  const { head, results, boolean } = await response.json();
  return results ? { vars: head.vars, rows: results.bindings, ...about } : { holds: boolean, ...about };
}

export async function update(text, signal) {
  if (mark !== undefined) throw new Error("a past state can only be asked");
  return noticesIn(
    await request("sparql", {
      method: "POST",
      headers: { "Content-Type": "application/sparql-update" },
      body: text,
      signal,
    }),
  );
}
