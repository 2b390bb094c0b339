// Ask the query of the open tab: once, or for as long as Live is on.

import { byId } from "../dom.js";
import { mark, noteChange, onTravel } from "../moment.js";
import { restAfter, sleep } from "../pacing.js";
import { call, latestOnly } from "../server.js";
import { showView } from "../views.js";
import { isEmpty, showAnswer } from "./answer.js";
import { noteAnswer } from "./editing.js";
import { follow } from "./live.js";
import { notePastQuery } from "./past.js";
import { showPlan } from "./plan.js";
import { addToPlot, clearPlot, plotSeries } from "./plot.js";
import { ask, formOf, update } from "./protocol.js";
import { onSwitch, openTab, tab } from "./tabs.js";
import { clearWhyEmpty, showWhyEmpty } from "./why-empty.js";

const PATIENCE_MILLISECONDS = 300;

const newSignal = latestOnly();
let waiting;

function setWaiting(isWaiting) {
  const show = () => {
    if (!isWaiting && document.activeElement === byId("stop")) byId("ask").focus();
    byId("stop").hidden = !isWaiting;
    byId("answer").ariaBusy = isWaiting;
  };
  clearTimeout(waiting);
  if (isWaiting) waiting = setTimeout(show, PATIENCE_MILLISECONDS);
  else show();
}

function stop() {
  newSignal();
  setWaiting(false);
  byId("live").checked = false;
  if (tab.answer?.pace) showAnswer((tab.answer = { ...tab.answer, pace: "no longer live" }), true);
}

async function showSeries(text, signal, show) {
  const request = text.replace(/^[^]*?\bplot\b/i, "").trim();
  do {
    const { points, cut } = await call("series", { request }, signal);
    const note = cut ? "earlier ticks are no longer kept" : points.length ? "" : "there is no tick to plot";
    show({ notices: note ? [{ kind: "warning", text: note }] : [] });
    plotSeries(request, points);
    if (byId("live").checked) await sleep(restAfter(0));
  } while (byId("live").checked);
}

async function carryOut(text, signal, show) {
  const form = formOf(text);
  if (form === "plot") return showSeries(text, signal, show);
  if (form === "update") {
    byId("live").checked = false;
    show({ notices: await update(text, signal), verdict: "Updated" });
    return noteChange();
  }
  if (!byId("live").checked) return show(await ask(text, signal));
  return follow(text, signal, (answer) => {
    show(answer);
    addToPlot(answer);
  });
}

async function run(text) {
  const signal = newSignal();
  let isLater = false;

  function show(answer) {
    signal.throwIfAborted();
    setWaiting(false);
    if (!isEmpty(answer)) clearWhyEmpty();
    else if (!isLater || !isEmpty(tab.answer)) showWhyEmpty(text);
    if (!isLater) noteAnswer(text, answer);
    showAnswer((tab.answer = answer), isLater);
    isLater = true;
  }

  Object.assign(tab, { asked: text, mark });
  clearPlot();
  setWaiting(true);
  try {
    await carryOut(text, signal, show);
  } catch (error) {
    if (signal.aborted) return;
    isLater = false;
    show({ error: error.message });
    stop();
  }
}

function askQuery() {
  if (!tab.text.trim()) return;
  notePastQuery(tab.text);
  if (byId("plan").hidden) showView("answer");
  else showPlan();
  run(tab.text);
}

/** The page shows another state than the tab's answer is about. */
function askAgain() {
  if (tab.asked && formOf(tab.asked) !== "update") run(tab.asked);
}

export function askInNewTab(text, name) {
  openTab(text, name);
  showView("answer");
  run(text);
}

byId("ask").addEventListener("click", askQuery);
byId("stop").addEventListener("click", stop);
byId("live").addEventListener("change", () => {
  if (formOf(tab.text) === "update") byId("live").checked = false;
  if (byId("live").checked) askQuery();
  else stop();
});

onSwitch(() => {
  stop();
  clearPlot();
  clearWhyEmpty();
  showAnswer(tab.answer);
  if (tab.mark !== mark) askAgain();
  else if (tab.answer && isEmpty(tab.answer)) showWhyEmpty(tab.asked);
});

onTravel(() => {
  stop();
  byId("live").disabled = mark !== undefined;
  askAgain();
});
