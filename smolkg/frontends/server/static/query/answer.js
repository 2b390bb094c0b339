// The view of an answer, with its warnings and hints.

import { byId, counted, html, patch, say } from "../dom.js";
import { drawAnswer } from "../graph/explorer.js";
import { notice } from "../widgets/notice.js";
import { Table } from "../widgets/table.js";
import { FORMATS, save } from "./saving.js";

let shown;

const savers = FORMATS.map((format) =>
  html("button", { class: "quiet", click: () => save(shown, format) }, `Save ${format.name}`),
);
const draw = html(
  "button",
  { class: "quiet", title: "Show its nodes in the graph view", click: () => drawAnswer(shown) },
  "Draw",
);
const table = new Table(byId("table"), "Rows", { tools: [draw, ...savers] });

export const isEmpty = (answer) => answer.holds === false || answer.rows?.length === 0;

function summary({ rows, isGraph, milliseconds, pace }) {
  const time = milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return [rows && counted(rows.length, isGraph ? "triple" : "row"), pace ?? (milliseconds && time)]
    .filter(Boolean)
    .join(", ");
}

/** Without an answer, the view is empty. Besides those of `protocol`, one may have just `error` or `verdict`. */
export function showAnswer(answer, isLater = false) {
  const { vars, rows, isGraph, holds, error = "", notices = [], verdict = holds?.toString() ?? "" } = answer ?? {};
  shown = answer;
  byId("no-answer").hidden = Boolean(answer);
  byId("summary").textContent = answer ? summary(answer) : "";
  if (!isLater) byId("announcement").textContent = verdict || byId("summary").textContent;
  say("error", error);
  say("verdict", rows?.length === 0 ? `No ${isGraph ? "triples" : "rows"}` : verdict);
  patch(
    byId("notices"),
    notices.map(({ kind, text }) => notice(kind, text)),
  );
  byId("table").hidden = !rows?.length;
  savers.forEach((button, place) => (button.hidden = FORMATS[place].isForGraphs !== Boolean(isGraph)));
  if (isLater && rows) table.update(rows);
  else table.show(vars ?? [], rows ?? []);
}
