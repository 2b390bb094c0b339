// The editor of the open tab, and what the server finds wrong with its text.

import { byId, html, patch } from "../dom.js";
import { call, latestOnly } from "../server.js";
import { Editor } from "../widgets/editor.js";
import { wording } from "../widgets/notice.js";
import { formOf } from "./protocol.js";
import { onSwitch, setText, tab } from "./tabs.js";

const IDLE_MILLISECONDS = 500;

const newSignal = latestOnly();
let timer;
let problems = [];
let answered = {};

const editor = new Editor(byId("editor"), {
  label: "Query",
  "aria-describedby": "keys problem",
  complete: async (text, offset) => (await call("completions", { text, offset })).candidates,
  onSubmit: () => byId("ask").click(),
  onInput() {
    setText(editor.text);
    newSignal();
    clearTimeout(timer);
    timer = setTimeout(check, IDLE_MILLISECONDS);
  },
});

/** Select a span of the server's, unless the editor no longer has that text. */
export function select(text, span) {
  editor.area.focus();
  if (span && text === editor.text) editor.area.setSelectionRange(...editor.offsetsOf(span));
}

function draw() {
  const text = editor.text;
  const ofAnswer = answered.text === text ? answered.hints : [];
  const isNew = ({ span }) =>
    span && !problems.some((each) => each.span?.line === span.line && each.span.column === span.column);
  const button = (each) =>
    html(
      "button",
      { class: each.severity, click: () => select(text, each.span) },
      each.span && `Line ${each.span.line}: `,
      wording(each),
    );
  editor.showProblems(
    [...problems, ...ofAnswer.filter(isNew).map(({ span }) => ({ span, severity: "hint" }))].filter(({ span }) => span),
  );
  // What the answer says need not be said twice.
  const told = answered.text === text ? answered.told : "";
  patch(byId("problem"), problems.filter(({ message }) => !told.includes(message)).map(button));
}

/** Mark the places of an answer's hints. */
export function noteAnswer(text, { notices = [], error = "" }) {
  answered = {
    text,
    hints: notices.filter(({ kind }) => kind === "hint"),
    told: [error, ...notices.map((each) => each.text)].join("\n"),
  };
  if (text === editor.text) check();
}

async function check() {
  const [text, signal, language] = [editor.text, newSignal(), formOf(editor.text)];
  clearTimeout(timer);
  const isAsked = text.trim() && language !== "plot";
  const found = isAsked ? await call("problems", { text, language }, signal).catch(() => ({})) : {};
  if (signal.aborted) return;
  problems = found.problems ?? [];
  draw();
}

export function showTab() {
  editor.text = tab.text;
  patch(byId("problem"));
  check();
}

export const focusEditor = () => editor.area.focus();

onSwitch(showTab);
