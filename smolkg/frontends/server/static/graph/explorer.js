// The graph view: nodes that expand, and the facts of the one that is chosen.

import { byId, enable, patch, say, svg } from "../dom.js";
import { onChange } from "../moment.js";
import { repeating } from "../pacing.js";
import { read } from "../server.js";
import { termOf } from "../terms.js";
import { showView } from "../views.js";
import { explain } from "../why.js";
import { Camera, dragging } from "./camera.js";
import { showFacts } from "./facts.js";
import { layOut } from "./layout.js";
import { MOST_NODES, ShownGraph } from "./model.js";
import { arrowHeads, arrows, box, measure } from "./shapes.js";

const MOST_OF_AN_ANSWER = 30;
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const canvas = byId("canvas");
const [edgeLayer, nodeLayer] = [svg("g", { "aria-hidden": true }), svg("g")];
const graph = new ShownGraph();
const camera = new Camera(canvas);
const shownNodes = () => [...graph.nodes.values()];
let chosen;
let leftOut = "";

function draw() {
  const nodes = shownNodes();
  const hadFocus = nodeLayer.contains(document.activeElement);
  byId("no-graph").hidden = nodes.length > 0;
  byId("drawing").hidden = byId("node").hidden = !nodes.length;
  if (nodes.some((node) => node.x === undefined)) return;
  nodes.forEach(measure);
  patch(edgeLayer, arrows(graph.edges(), nodes, chosen, explain));
  patch(nodeLayer, nodes.map(nodeElement));
  if (hadFocus) nodeLayer.children[nodes.indexOf(chosen)]?.focus({ preventScroll: true });
  enable(byId("expand"), chosen && graph.unseen(chosen).length && nodes.length < MOST_NODES);
  enable(
    byId("collapse"),
    nodes.some(({ parent }) => parent === chosen),
  );
  say("graph-note", nodes.length < MOST_NODES ? leftOut : `No more than ${MOST_NODES} nodes are shown.`);
}

function nodeElement(node) {
  const grab = (down) => {
    const { x, y } = node;
    dragging(down, (across, downward) => {
      Object.assign(node, { x: x + across / camera.scale, y: y + downward / camera.scale, isPinned: true });
      draw();
    });
  };
  return box(node, graph.unseen(node).length, () => expand(node), {
    role: "button",
    tabindex: node === chosen ? 0 : -1,
    "aria-current": node === chosen,
    pointerdown: grab,
    click: () => choose(node),
    dblclick: () => expand(node),
    keydown: (event) => onKey(event, node),
  });
}

function rearrange() {
  shownNodes().forEach(measure);
  layOut(shownNodes(), graph.edges(), camera.room);
  draw();
  camera.fit(shownNodes());
}

const showFault = (error) => say("node-note", error.message);

async function readFacts() {
  const node = chosen;
  const none = (error) => ({ node: node.term, warnings: [error.message] });
  const page = node && (await read("node", { term: node.term.turtle }).catch(none));
  if (page && node === chosen) showFacts(page);
}

function choose(node) {
  if (node && node !== chosen) showFacts({ node: node.term });
  chosen = node;
  draw();
  return readFacts();
}

async function arrangeAfter(loading) {
  byId("graph").ariaBusy = true;
  await loading.catch(showFault);
  byId("graph").ariaBusy = false;
  rearrange();
}

async function expand(node) {
  await arrangeAfter(graph.expand(node));
}

/** The node that lies best in a direction. */
function beside(node, [towardX, towardY]) {
  const along = (other) => (other.x - node.x) * towardX + (other.y - node.y) * towardY;
  const cost = (other) => along(other) + 2 * Math.abs((other.x - node.x) * towardY - (other.y - node.y) * towardX);
  return (
    shownNodes()
      .filter((other) => along(other) > 0)
      .sort((a, b) => cost(a) - cost(b))[0] ?? node
  );
}

function onKey(event, node) {
  const nodes = shownNodes();
  const step = { PageUp: nodes.length - 1, PageDown: 1 }[event.key];
  if (event.key in DIRECTIONS) choose(beside(node, DIRECTIONS[event.key]));
  else if (step) choose(nodes[(nodes.indexOf(node) + step) % nodes.length]);
  else if (event.key === "Enter" || event.key === " ") expand(node);
  else if (event.key === "Delete") {
    graph.remove(node);
    choose(node.parent ?? shownNodes()[0]);
  } else return;
  event.preventDefault();
  if (chosen) camera.reveal(chosen);
}

/** Show a node with its neighbours. One that is linked to what is shown joins that. */
export async function explore(turtle) {
  const parent = shownNodes().find((node) => graph.unseen(node).some((term) => term.turtle === turtle));
  if (!graph.nodes.has(turtle) && (!parent || graph.nodes.size >= MOST_NODES)) {
    graph.clear();
    leftOut = "";
  }
  const node = graph.add({ turtle, short: turtle }, graph.nodes.size ? parent : undefined);
  const reading = choose(node);
  showView("graph");
  await Promise.all([reading, expand(node)]);
  byId("node-title").focus({ preventScroll: true });
  byId("graph").scrollIntoView({ block: "nearest" });
}

/** Show the first nodes of an answer, with the edges between them. */
export async function drawAnswer({ rows, isGraph }) {
  const cells = rows.flatMap((row) => (isGraph ? [row.subject, row.object] : Object.values(row)));
  const nodes = [...new Map(cells.filter(({ type }) => type !== "literal").map((cell) => [cell.value, cell])).values()];
  graph.clear();
  for (const cell of nodes.slice(0, MOST_OF_AN_ANSWER)) graph.add(termOf(cell));
  const values = new Set(nodes.slice(0, MOST_OF_AN_ANSWER).map(({ value }) => value));
  const triples = isGraph ? rows.filter((row) => values.has(row.subject.value) && values.has(row.object.value)) : [];
  graph.triples = triples.map((row) => [row.subject, row.predicate, row.object].map(termOf));
  leftOut =
    nodes.length > MOST_OF_AN_ANSWER
      ? `These are the first ${MOST_OF_AN_ANSWER} of the answer's ${nodes.length.toLocaleString("en")} nodes.`
      : "";
  choose(shownNodes()[0]);
  showView("graph");
  await arrangeAfter(graph.load());
  nodeLayer.firstChild?.focus({ preventScroll: true });
}

const refresh = repeating(
  async () => {
    await Promise.all([graph.load(shownNodes().filter(({ page }) => page)).catch(showFault), readFacts()]);
    draw();
  },
  () => !byId("graph").hidden && graph.nodes.size,
);

canvas.append(svg("defs", {}, arrowHeads()), edgeLayer, nodeLayer);
new ResizeObserver(() => camera.fit(shownNodes().filter(({ x }) => x !== undefined))).observe(canvas);
onChange(refresh);
byId("graph").addEventListener("shown", refresh);
byId("zoom-in").addEventListener("click", () => camera.zoom(1.25));
byId("zoom-out").addEventListener("click", () => camera.zoom(0.8));
byId("fit").addEventListener("click", () => camera.fit(shownNodes()));
byId("expand").addEventListener("click", () => expand(chosen));
byId("collapse").addEventListener("click", () => {
  graph.collapse(chosen);
  rearrange();
});
byId("with-inferred").addEventListener("change", () => {
  graph.withInferred = byId("with-inferred").checked;
  draw();
});
