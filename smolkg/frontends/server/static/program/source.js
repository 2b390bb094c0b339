// The program's text, with the current line and the breakpoints.

import { byId, html } from "../dom.js";
import { colouredLines, SMOL } from "../widgets/highlighting.js";
import { itemForKey } from "../widgets/keys.js";

const box = byId("source");
let sources = [];
let state = { breakpoints: [] };
let onToggle;

const lines = () => [...box.querySelectorAll("li")];
const numbers = () => [...box.querySelectorAll("button")];
export const fileName = (path) => path.split(/[\\/]/).at(-1);

function drawText() {
  const { name, text } = sources.find((source) => source.name === byId("file").value);
  const line = (nodes, place) => {
    const attributes = {
      tabindex: place ? -1 : 0,
      "aria-label": `Breakpoint on line ${place + 1}`,
      "aria-describedby": `line-${place + 1}`,
    };
    const number = html("button", { ...attributes, click: () => onToggle(name, place + 1) }, String(place + 1));
    return html("li", {}, number, html("span", { id: `line-${place + 1}` }, nodes));
  };
  box.replaceChildren(html("ol", {}, colouredLines(text.replace(/\r\n?/g, "\n").trimEnd(), SMOL).map(line)));
  markLines();
}

function markLines() {
  const file = byId("file").value;
  const stops = new Set(state.breakpoints.filter(({ place }) => place?.[0] === file).map(({ place }) => place[1]));
  lines().forEach((line, place) => {
    line.ariaCurrent = !state.running && state.file === file && state.line === place + 1 ? "step" : null;
    line.firstChild.ariaPressed = stops.has(place + 1);
  });
}

/** Make a line the one that the Tab key comes to. */
function offer(chosen) {
  for (const number of box.querySelectorAll('[tabindex="0"]')) number.tabIndex = -1;
  chosen.tabIndex = 0;
}

/** Bring a line into view. With `isPointedOut`, it lights up for a moment. */
export function reveal(file, number, isPointedOut = false) {
  if (!sources.some(({ name }) => name === file)) return;
  if (file !== byId("file").value) {
    byId("file").value = file;
    drawText();
  }
  const line = lines()[number - 1];
  if (!line) return;
  const isInView =
    line.offsetTop >= box.scrollTop && line.offsetTop + line.offsetHeight <= box.scrollTop + box.clientHeight;
  if (!isInView) box.scrollTop = line.offsetTop - box.clientHeight / 2;
  if (!box.contains(document.activeElement)) offer(line.firstChild);
  if (isPointedOut) line.animate({ backgroundColor: ["var(--chosen)", "transparent"] }, 1200);
}

export function showPlace(next) {
  const hasMoved = ["file", "line", "running"].some((name) => next[name] !== state[name]);
  state = next;
  if (!sources.length) return;
  if (hasMoved && !state.running) reveal(state.file, state.line);
  markLines();
}

/** `toggle` is called with the file and the line whose number is pressed. */
export function showSources(all, toggle) {
  [sources, onToggle] = [all, toggle];
  byId("code").hidden = !sources.length;
  byId("file").replaceChildren(...sources.map(({ name }) => html("option", { value: name }, fileName(name))));
  if (sources.length) drawText();
}

byId("file").addEventListener("change", drawText);
box.addEventListener("keydown", (event) => itemForKey(event, numbers(), "vertical")?.focus());
box.addEventListener("focusin", (event) => event.target.matches("button") && offer(event.target));
new ResizeObserver(() => box.querySelector("[aria-current]") && reveal(state.file, state.line)).observe(box);
