// The marked states: going back to one, and what has changed between two.

import { byId, clockTime, counted, enable, html, patch, say } from "./dom.js";
import { mark, onTravel, travelTo } from "./moment.js";
import { call, latestOnly } from "./server.js";
import { showView } from "./views.js";
import { roving } from "./widgets/keys.js";
import { Table } from "./widgets/table.js";

const table = new Table(byId("changed"), "Changed triples", { rowClass: (row) => row.change.value });
const settle = roving(byId("mark-list"), "button");
const newSignal = latestOnly();
let kept = { marks: [], first: null };
let made = 0;

const last = () => kept.marks.at(-1)?.number;
const about = ({ time, line }) => [clockTime(1000 * time), line && `line ${line}`].filter(Boolean).join(", ");

function entry(own) {
  const { number, label } = own;
  const title = html("span", {}, html("b", {}, String(number)), label && ` ${label}`);
  const go = html(
    "button",
    { "aria-pressed": number === mark, click: () => travelTo(number === mark ? undefined : number) },
    title,
    html("span", { class: "note" }, about(own)),
  );
  const attributes = {
    class: "quiet",
    "aria-label": `Changes from mark ${number - 1} to ${number}`,
    click: () => compare(number - 1, number),
  };
  return html("li", {}, go, number > kept.first && html("button", attributes, "Changes"));
}

function draw() {
  const { marks, first } = kept;
  const earlier =
    marks[0]?.number > first &&
    html("li", { class: "empty" }, `and ${counted(marks[0].number - first, "earlier mark")}`);
  const none =
    !marks.length &&
    html("li", { class: "empty" }, "Mark a state, to ask about it later or to see what has changed since.");
  patch(byId("mark-list"), marks.toReversed().map(entry), earlier, none);
  settle();
  byId("changes-tab").hidden = marks.length < 2 && byId("changes").hidden;
  byId("past").hidden = mark === undefined;
  const shown = marks.find(({ number }) => number === mark);
  byId("past-title").textContent = [`Questions are about mark ${mark}`, shown?.label, shown && about(shown)]
    .filter(Boolean)
    .join(", ");
  enable(byId("earlier"), mark > first);
  enable(byId("later"), mark < last());
}

async function take(request) {
  try {
    kept = await request;
    say("marks-note", "");
  } catch (error) {
    say("marks-note", error.message);
  }
  draw();
}

/** `count` is how many marks have been made so far. */
export function noteMarks(count) {
  if (count !== made) take(call("marks"));
  made = count;
}

async function compare(first, second) {
  const signal = newSignal();
  [byId("first-mark").value, byId("second-mark").value] = [first, second];
  showView("changes");
  const {
    vars = [],
    rows = [],
    error = "",
  } = await call("changes", { first, second }, signal).catch((fault) => ({ error: fault.message }));
  if (signal.aborted) return;
  const added = rows.filter(({ change }) => change.value === "added").length;
  const place = ({ subject, predicate }) => `${subject.value} ${predicate.value}`;
  rows.sort((a, b) => (place(a) < place(b) ? -1 : place(a) > place(b) ? 1 : 0));
  say("changes-error", error);
  byId("changes-summary").textContent = error
    ? ""
    : rows.length
      ? `${counted(added, "triple")} added, ${(rows.length - added).toLocaleString("en")} removed`
      : "No change";
  byId("changed").hidden = !rows.length;
  table.show(vars, rows);
}

draw();
onTravel(draw);
byId("marking").addEventListener("submit", (event) => {
  event.preventDefault();
  take(call("mark", { label: byId("mark-label").value }));
  byId("mark-label").value = "";
});
byId("ends").addEventListener("submit", (event) => {
  event.preventDefault();
  compare(byId("first-mark").value, byId("second-mark").value);
});
byId("changes").addEventListener("shown", () => byId("first-mark").value || compare(last() - 1, last()));
byId("earlier").addEventListener("click", () => mark > kept.first && travelTo(mark - 1));
byId("later").addEventListener("click", () => mark < last() && travelTo(Math.max(mark + 1, kept.first)));
byId("present").addEventListener("click", () => {
  travelTo(undefined);
  byId("ask").focus();
});
