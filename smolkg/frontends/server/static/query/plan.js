// The plan of the open tab's query, and what each step did when it ran.

import { byId, counted, html, patch, say } from "../dom.js";
import { onTravel } from "../moment.js";
import { latestOnly, read } from "../server.js";
import { coloured, PLAN } from "../widgets/highlighting.js";
import { onSwitch, tab } from "./tabs.js";

const newSignal = latestOnly();

const inMilliseconds = (seconds) =>
  (1000 * seconds).toLocaleString("en", { minimumFractionDigits: 3, maximumFractionDigits: 3 });

function table(steps, isMeasured) {
  const slowest = Math.max(...steps.map(({ seconds }) => seconds ?? 0));
  const heads = isMeasured ? ["in", "out", "ms"] : [];
  const row = ({ text, depth, runs, rows, seconds }) => {
    const figures = isMeasured
      ? [runs?.toLocaleString("en"), rows?.toLocaleString("en"), seconds !== null && inMilliseconds(seconds)]
      : [];
    const share =
      isMeasured &&
      html(
        "td",
        { class: "share" },
        seconds !== null && html("meter", { value: seconds, max: slowest, "aria-hidden": true }),
      );
    return html(
      "tr",
      {},
      figures.map((figure) => html("td", { class: "figure" }, figure)),
      share,
      html("td", {}, "    ".repeat(depth), coloured(text, PLAN)),
    );
  };
  const head = html(
    "tr",
    {},
    heads.map((name) => html("th", { scope: "col", class: "figure" }, name)),
    isMeasured && html("td"),
    html("th", { scope: "col" }, "step"),
  );
  return html("table", {}, html("thead", {}, head), html("tbody", {}, steps.map(row)));
}

async function show(route, summary) {
  const signal = newSignal();
  byId("steps").ariaBusy = true;
  const found = await read(route, { text: tab.text }, signal).catch((fault) => ({ error: fault.message }));
  if (signal.aborted) return;
  byId("steps").ariaBusy = false;
  say("plan-error", found.error ?? "");
  byId("plan-summary").textContent = found.error ? "" : summary(found);
  patch(byId("steps"), found.steps && table(found.steps, route === "analysis"));
}

export const showPlan = () => show("plan", ({ followed }) => `Under Live, it is ${followed}.`);

function showRun() {
  return show("analysis", ({ rows, seconds, planning_seconds: planning }) => {
    return `${counted(rows, "row")} in ${inMilliseconds(seconds)} ms, after ${inMilliseconds(planning)} ms of planning`;
  });
}

byId("analyse").addEventListener("click", showRun);
byId("plan").addEventListener("shown", showPlan);
for (const on of [onSwitch, onTravel]) on(() => byId("plan").hidden || showPlan());
