// The boxes and arrows of the graph view.

import { svg } from "../dom.js";
import { TYPE } from "../terms.js";

const [LETTER, LONGEST, BEND] = [7.3, 28, 48];
const MOST_PLAIN_EDGES = 60; // among more, only those of the chosen node stand out
const REMARKS = { stated: "", inferred: " (inferred; a click shows why)", constructed: " (of the answer)" };
const SHARES_OF_THE_WAY = [0.5, 0.38, 0.62, 0.27, 0.73];

const clipped = (text) => (text.length > LONGEST ? `${text.slice(0, 9)}\u2026${text.slice(10 - LONGEST)}` : text);
const localName = (term) => term.label ?? (term.short.replace(/>$/, "").split(/[:#/]/).at(-1) || term.short);

/** Set a node's two `lines`, its `width` and its `height`. */
export function measure(node) {
  const classes = (node.page?.outgoing ?? []).filter(({ predicate, routine }) => predicate.turtle === TYPE && !routine);
  const named = classes.find(({ other }) => other.type === "uri");
  node.lines = [
    node.term.label ?? (node.term.short.length > LONGEST ? localName(node.term) : node.term.short),
    named ? localName(named.other) : "",
  ].map(clipped);
  node.width = 20 + LETTER * Math.max(node.lines[0].length, 0.9 * node.lines[1].length);
  node.height = named ? 40 : 28;
}

/** `unseen` is the number of neighbours that `expand` would bring. */
export function box(node, unseen, expand, attributes) {
  const { x, y, width, height, lines } = node;
  const count = unseen > 99 ? "99+" : `+${unseen}`;
  const badge = svg(
    "g",
    { class: "badge", transform: `translate(${width / 2 - 4} ${-height / 2})`, click: expand },
    svg("rect", { x: -14, y: -8, width: 28, height: 16, rx: 8 }),
    svg("text", { y: 3.5 }, count),
  );
  const label = [node.term.short, node.term.label, lines[1], unseen && `${unseen} more linked`]
    .filter(Boolean)
    .join(", ");
  return svg(
    "g",
    { class: "node", transform: `translate(${x} ${y})`, ...attributes },
    svg("title", {}, label),
    svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 8 }),
    svg("text", { y: lines[1] ? -3 : 4 }, lines[0]),
    svg("text", { class: "note", y: 12 }, lines[1]),
    unseen > 0 && badge,
  );
}

/** Where the way from a node's middle to a point leaves its box. */
function rim(node, [x, y]) {
  const [across, down] = [x - node.x, y - node.y];
  const share = Math.min((node.width / 2 + 2) / Math.abs(across), (node.height / 2 + 2) / Math.abs(down), 1);
  return [node.x + share * across, node.y + share * down];
}

/** The path of an edge, and places for its label, best first. `lane` tells it from others between the same nodes. */
function course({ from, to }, lane) {
  if (from === to) {
    const [top, rise] = [from.y - from.height / 2, 44 + 36 * lane];
    const d = `M${from.x - 12} ${top}C${from.x - 36} ${top - rise} ${from.x + 36} ${top - rise} ${from.x + 12} ${top - 2}`;
    return { d, places: [{ x: from.x, y: top - rise * 0.75 - 8 }] };
  }
  const [first, second] = from.term.turtle < to.term.turtle ? [from, to] : [to, from];
  const sideways = (BEND * lane) / (Math.hypot(second.x - first.x, second.y - first.y) || 1);
  const bend = [
    (from.x + to.x) / 2 - (second.y - first.y) * sideways,
    (from.y + to.y) / 2 + (second.x - first.x) * sideways,
  ];
  const [start, end] = [rim(from, bend), rim(to, bend)];
  const at = (t, axis) => (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * end[axis];
  return { d: `M${start}Q${bend} ${end}`, places: SHARES_OF_THE_WAY.map((t) => ({ x: at(t, 0), y: at(t, 1) })) };
}

const overlap = (a, b) =>
  Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2;

/**
 * A click on an inferred edge calls `explain` with its triple. Labels take the room that is left, those of the
 * `chosen` node's edges first. One that finds none shows when its edge is pointed at.
 */
export function arrows(edges, nodes, chosen, explain) {
  const bundles = Map.groupBy(edges, ({ from, to }) => [from.term.turtle, to.term.turtle].sort().join(" "));
  const laned = [...bundles.values()].flatMap((bundle) =>
    bundle.map((edge, place) => ({
      ...edge,
      ...course(edge, edge.from === edge.to ? place : place - (bundle.length - 1) / 2),
    })),
  );
  const isOfChosen = ({ from, to }) => from === chosen || to === chosen;
  const taken = [...nodes];
  const drawn = laned
    .sort((a, b) => isOfChosen(b) - isOfChosen(a) || b.kind.localeCompare(a.kind))
    .map((edge) => {
      const { kind, facts, d, places } = edge;
      const [inferred, isFaded] = [kind === "inferred", edges.length > MOST_PLAIN_EDGES && !isOfChosen(edge)];
      const label = clipped(localName(facts[0].predicate)) + (facts[1] ? ` +${facts.length - 1}` : "");
      const boxes = places.map((place) => ({ ...place, width: 0.92 * LETTER * label.length + 4, height: 15 }));
      const free = !isFaded && boxes.find((each) => !taken.some((other) => overlap(each, other)));
      if (free) taken.push(free);
      const title = facts.map(({ predicate }) => predicate.short).join(", ") + REMARKS[kind];
      const part = (shape) =>
        svg(
          "g",
          {
            class: `edge ${kind}${isFaded ? " faded" : ""}`,
            click: inferred ? () => explain(facts[0].triple) : undefined,
          },
          svg("title", {}, title),
          shape,
        );
      const line = part([
        svg("path", { d, "marker-end": `url(#${inferred ? "inferred" : "stated"}-head)` }),
        svg("path", { d, class: "reach" }),
      ]);
      return [line, free && part(svg("text", { x: free.x, y: free.y + 4 }, label))];
    });
  return [...drawn.map(([line]) => line), ...drawn.map(([, label]) => label)];
}

export const arrowHeads = () =>
  ["stated", "inferred"].map((kind) =>
    svg(
      "marker",
      { id: `${kind}-head`, viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" },
      svg("path", { d: "M0 0 8 4 0 8z" }),
    ),
  );
