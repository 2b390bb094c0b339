// A live query's numbers over time. Each numeric cell is a series, named by the rest of its row.

import { byId, html, svg } from "../dom.js";
import { cellText, isNumber } from "../terms.js";

const MOST_SERIES = 6;
const MOST_ROWS = 100;
const MOST_POINTS = 600;
const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [150, 64, 10, 10, 22];

let series = new Map();
let start;
let leftOut = 0;

export function clearPlot() {
  series = new Map();
  start = undefined;
  byId("plot").hidden = true;
}

function numbersIn({ vars, rows, holds }) {
  if (!rows) return [["holds", Number(holds)]];
  if (rows.length > MOST_ROWS) return [["rows", rows.length]];
  const seen = new Map();
  const numbers = rows.flatMap((row) => {
    const names = vars.filter((name) => Object.hasOwn(row, name));
    const key = names
      .filter((name) => !isNumber(row[name]))
      .map((name) => cellText(row[name]))
      .join(" ");
    seen.set(key, (seen.get(key) ?? 0) + 1);
    const label = (name) => [key, name, seen.get(key) > 1 && `(${seen.get(key)})`].filter(Boolean).join(" ");
    return names.filter((name) => isNumber(row[name])).map((name) => [label(name), Number(row[name].value)]);
  });
  return numbers.length ? numbers : [["rows", rows.length]];
}

export function addToPlot(answer) {
  const numbers = numbersIn(answer);
  start ??= performance.now();
  const seconds = (performance.now() - start) / 1000;
  for (const [name, value] of numbers) {
    if (!series.has(name) && series.size < MOST_SERIES) series.set(name, []);
    if (series.has(name)) series.set(name, [...series.get(name), [seconds, value]].slice(-MOST_POINTS));
  }
  byId("plot").hidden = !series.size;
  leftOut = numbers.filter(([name]) => !series.has(name)).length;
  draw();
}

/** Show all of one series over simulated time, in place of what is there. */
export function plotSeries(name, points) {
  series = new Map(points.length ? [[name, points]] : []);
  leftOut = 0;
  byId("plot").hidden = !series.size;
  draw();
}

function scale(values, from, to) {
  const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const place = (value) => from + (to - from) * (least === most ? 0.5 : (value - least) / (most - least));
  return { place, ticks: [...new Set([least, (least + most) / 2, most])] };
}

const shownNumber = (value) =>
  value.toLocaleString("en", { maximumSignificantDigits: 5, notation: Math.abs(value) < 1e6 ? "standard" : "compact" });

new ResizeObserver(() => requestAnimationFrame(draw)).observe(byId("plot"));

function draw() {
  const width = byId("plot").clientWidth;
  if (!series.size || !width) return;
  const points = [...series.values()].flat();
  const x = scale(
    points.map(([seconds]) => seconds),
    LEFT,
    width - RIGHT,
  );
  const y = scale(
    points.map(([, value]) => value),
    HEIGHT - BOTTOM,
    TOP,
  );
  const grid = y.ticks.flatMap((value) => [
    svg("line", { x1: LEFT, x2: width - RIGHT, y1: y.place(value), y2: y.place(value) }),
    svg("text", { class: "note", x: LEFT - 6, y: y.place(value) + 4, "text-anchor": "end" }, shownNumber(value)),
  ]);
  const times = x.ticks.map((seconds, place) =>
    svg(
      "text",
      { class: "note", x: x.place(seconds), y: HEIGHT - 5, "text-anchor": ["start", "middle", "end"][place] },
      `${seconds.toFixed(1)} s`,
    ),
  );
  const lines = [...series.values()].map((own, place) => {
    const corners = own.map(([seconds, value]) => [x.place(seconds), y.place(value)]);
    const [cx, cy] = corners.at(-1);
    return svg(
      "g",
      { class: `series-${place}` },
      svg("polyline", { points: corners.join(" ") }),
      svg("circle", { cx, cy, r: 3 }),
    );
  });
  const legend = [...series].map(([name, own], place) =>
    html("span", { class: `series-${place}` }, `\u25CF ${name}: ${shownNumber(own.at(-1)[1])}`),
  );
  byId("plot").replaceChildren(
    svg(
      "svg",
      { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": "The answer over time" },
      grid,
      times,
      lines,
    ),
    html("figcaption", {}, legend, leftOut ? html("span", { class: "note" }, `and ${leftOut} more, not plotted`) : []),
  );
}
