// The queries that were asked in this browser, the latest first.

import { byId, clockTime, html, patch } from "../dom.js";
import { recalled, remember } from "../storage.js";
import { coloured, SPARQL } from "../widgets/highlighting.js";
import { roving } from "../widgets/keys.js";
import { openTab } from "./tabs.js";

const [MOST_KEPT, LONGEST_SHOWN] = [100, 240];

const settle = roving(byId("asked-list"), "button");

function entry({ text, time }) {
  const day = new Date(time).toLocaleDateString();
  const when = day === new Date().toLocaleDateString() ? clockTime(time) : day;
  const excerpt = html("code", {}, coloured(text.slice(0, LONGEST_SHOWN).trim(), SPARQL));
  return html("li", {}, html("button", { click: () => openTab(text) }, html("span", { class: "note" }, when), excerpt));
}

function draw() {
  if (byId("asked").hidden) return;
  const part = byId("asked-filter").value.toLowerCase();
  const found = recalled("asked", []).filter(({ text }) => text.toLowerCase().includes(part));
  patch(
    byId("asked-list"),
    found.length ? found.map(entry) : html("li", { class: "empty" }, part ? "None has this text." : "None so far."),
  );
  settle();
}

export function notePastQuery(text) {
  remember(
    "asked",
    [{ text, time: Date.now() }, ...recalled("asked", []).filter((each) => each.text !== text)].slice(0, MOST_KEPT),
  );
  draw();
}

byId("asked").addEventListener("shown", draw);
byId("asked-filter").addEventListener("input", draw);
byId("forget").addEventListener("click", () => {
  remember("asked", []);
  draw();
});
