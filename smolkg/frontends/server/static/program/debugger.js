// The program's state, and the buttons that run it.

import { byId, enable, html, patch, say } from "../dom.js";
import { noteMarks } from "../marks.js";
import { noteChange } from "../moment.js";
import { repeating } from "../pacing.js";
import { call } from "../server.js";
import { addOutput, printed } from "./output.js";
import { fileName, reveal, showPlace, showSources } from "./source.js";
import { showStack } from "./stack.js";

const BUTTONS = ["run", "pause", "step", "next"];

let state = { commands: [], breakpoints: [] };
let commands = 0;

const isPossible = (name) => state.commands.includes(name) && !state.over && state.running === (name === "pause");

function showStatus(text, kind) {
  say("status", text);
  byId("status").className = kind;
}

const showFault = (error) => showStatus(error.message, "failed");

function breakpoint({ number, text, place }) {
  const name = place ? `${fileName(place[0])}:${place[1]}` : text;
  const title = place
    ? html("button", { class: "quiet grow", click: () => reveal(...place, true) }, name)
    : html("span", { class: "grow" }, name);
  return html(
    "li",
    {},
    title,
    html(
      "button",
      { class: "quiet", "aria-label": `Remove the breakpoint ${name}`, click: () => command("unbreak", { number }) },
      "\u00D7",
    ),
  );
}

function show({ output, ...next }) {
  const [before, hasProgram] = [state, next.commands.length > 0];
  state = next;
  byId("program").hidden = byId("program-splitter").hidden = !hasProgram;
  addOutput(output); // a hidden panel cannot scroll
  noteMarks(state.marks);
  const status =
    state.line && !state.running ? `${state.status.replace(/ at a line$/, "")}, line ${state.line}` : state.status;
  showStatus(
    hasProgram ? status : "connected",
    state.status === "failed" ? "failed" : state.over ? "ended" : state.running || !hasProgram ? "running" : "held",
  );
  if (JSON.stringify(before) === JSON.stringify(state)) return;
  for (const name of BUTTONS) {
    byId(name).hidden = !state.commands.includes(name);
    enable(byId(name), isPossible(name));
  }
  byId("calls").hidden = !state.commands.includes("step");
  byId("stops").hidden = !state.breakpoints.length;
  patch(byId("breakpoints"), state.breakpoints.map(breakpoint));
  say("details", state.details);
  showPlace(state);
  showStack(state);
  if (!state.running) noteChange();
}

async function command(name, parameters = {}) {
  commands++;
  try {
    show(await call(name, { ...parameters, printed }));
  } catch (error) {
    say("details", error.message);
  }
  commands++;
}

function toggleBreakpoint(file, line) {
  const there = state.breakpoints.find(({ place }) => place?.[0] === file && place[1] === line);
  return there ? command("unbreak", { number: there.number }) : command("break", { file, line });
}

const press = (name) => isPossible(name) && command(name);

const poll = repeating(async () => {
  const before = commands;
  // An answer that a command has overtaken is out of date.
  await call("state", { printed }).then((next) => commands === before && show(next), showFault);
});

export async function watchProgram() {
  showSources(await call("sources"), toggleBreakpoint);
  poll();
}

for (const name of BUTTONS) byId(name).addEventListener("click", () => press(name));
addEventListener("keydown", (event) => {
  const name = { F8: state.running ? "pause" : "run", F9: "step", F10: "next" }[event.key];
  if (!state.commands.includes(name)) return;
  event.preventDefault();
  press(name);
});
