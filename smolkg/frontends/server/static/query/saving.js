// An answer as a file.

import { html } from "../dom.js";
import { isNumber, prefixes, termOf } from "../terms.js";
import { cellOf } from "../widgets/table.js";

function csv({ vars, rows }) {
  const field = (cell) => {
    const text = cell?.type === "bnode" ? `_:${cell.value}` : (cell?.value ?? "");
    // A spreadsheet would run such a text as a formula.
    const safe = /^[=+\-@\t\r]/.test(text) && !isNumber(cell) ? `'${text}` : text;
    return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const lines = [vars, ...rows.map((row) => vars.map((name) => field(cellOf(row, name))))];
  return lines.map((line) => `${line.join(",")}\r\n`).join("");
}

const json = ({ vars, rows }) => JSON.stringify({ head: { vars }, results: { bindings: rows } }, null, 1);

function turtle({ vars, rows }) {
  const triples = rows.map((row) => `${vars.map((name) => termOf(row[name]).short).join(" ")} .\n`);
  return [...prefixes.map(([prefix, iri]) => `@prefix ${prefix}: <${iri}> .\n`), "\n", ...triples].join("");
}

export const FORMATS = [
  { name: "CSV", suffix: "csv", isForGraphs: false, write: csv },
  { name: "JSON", suffix: "json", isForGraphs: false, write: json },
  { name: "Turtle", suffix: "ttl", isForGraphs: true, write: turtle },
];

export function save(answer, { suffix, write }) {
  const href = URL.createObjectURL(new Blob([write(answer)]));
  html("a", { href, download: `answer.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
