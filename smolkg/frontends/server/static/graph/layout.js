// Stress majorisation: each node moves until its distance to each other is as near as can be to that along the edges.

const ROUNDS = 120;
const AREA_OF_A_NODE = 0.6; // in squares of an edge
const GOLDEN_ANGLE = 2.4;
// The length of an edge. Names are wide, so a level one is longer.
const [ACROSS, DOWN] = [250, 125];

function hopsFrom(start, neighbours) {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops) {
    for (const other of neighbours.get(node)) if (!hops.has(other)) hops.set(other, count + 1);
  }
  return hops;
}

/** Set `x` and `y` of each node, to fill some room. One that has them starts from there, and one that `isPinned` stays. */
export function layOut(nodes, edges, room) {
  const isNew = nodes.filter(({ x }) => x !== undefined).length < 2;
  const neighbours = new Map(nodes.map((node) => [node, []]));
  for (const { from, to } of edges) {
    neighbours.get(from).push(to);
    neighbours.get(to).push(from);
  }
  const places = nodes.map((node, place) => {
    if (node.x !== undefined) return [node.x / ACROSS, node.y / DOWN];
    const near = neighbours.get(node).find((other) => other.x !== undefined) ?? { x: 0, y: 0 };
    return [near.x / ACROSS + Math.cos(place * GOLDEN_ANGLE), near.y / DOWN + Math.sin(place * GOLDEN_ANGLE)];
  });
  const apart = Math.max(1.2, Math.sqrt(nodes.length) / 2);
  const distances = nodes.map((node) => {
    const hops = hopsFrom(node, neighbours);
    return nodes.map((other) => hops.get(other) ?? apart);
  });
  for (let round = 0; round < ROUNDS; round++) {
    nodes.forEach((node, place) => node.isPinned || (places[place] = better(place, places, distances[place])));
  }
  const turned = isNew ? levelled(places, room.width / ACROSS < room.height / DOWN) : places;
  const spread = (axis) =>
    Math.max(...turned.map((place) => place[axis])) - Math.min(...turned.map((place) => place[axis]));
  // Nodes with many edges between them come out too close.
  const least = Math.max(0.7, Math.sqrt((AREA_OF_A_NODE * nodes.length) / ((spread(0) + 1) * (spread(1) + 1))));
  const isFixed = nodes.some(({ isPinned }) => isPinned);
  const fitting = (usual, axis, free) =>
    isFixed ? usual : Math.max(least * usual, Math.min(1.4 * usual, free / (spread(axis) || 1)));
  const [across, down] = [fitting(ACROSS, 0, room.width - 160), fitting(DOWN, 1, room.height - 40)];
  nodes.forEach((node, place) => ([node.x, node.y] = [turned[place][0] * across, turned[place][1] * down]));
  separate(nodes);
}

/** Turn some places so that their longest axis lies level, or else upright. */
function levelled(places, isUpright) {
  const mean = (term) => places.reduce((sum, place) => sum + term(place), 0) / places.length;
  const covariance = (a, b) =>
    mean((place) => place[a] * place[b]) - mean((place) => place[a]) * mean((place) => place[b]);
  const angle =
    Math.atan2(2 * covariance(0, 1), covariance(0, 0) - covariance(1, 1)) / 2 + (isUpright ? Math.PI / 2 : 0);
  return places.map(([x, y]) => [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)]);
}

function better(own, places, distances) {
  const [x, y] = places[own];
  let [sumX, sumY, weights] = [0, 0, 0];
  places.forEach(([otherX, otherY], other) => {
    if (other === own) return;
    const weight = distances[other] ** -2;
    const stretch = distances[other] / (Math.hypot(x - otherX, y - otherY) || 1);
    sumX += weight * (otherX + stretch * (x - otherX));
    sumY += weight * (otherY + stretch * (y - otherY));
    weights += weight;
  });
  return weights ? [sumX / weights, sumY / weights] : [x, y];
}

/** Move boxes that overlap apart, upward and downward. */
function separate(nodes) {
  const GAP = 8;
  for (let round = 0; round < ROUNDS / 4; round++) {
    for (const a of nodes) {
      for (const b of nodes) {
        const overlap = (a.height + b.height) / 2 + GAP - Math.abs(a.y - b.y);
        const isBeside = Math.abs(a.x - b.x) > (a.width + b.width) / 2 + GAP;
        if (a !== b && !a.isPinned && overlap > 0 && !isBeside) a.y += (overlap / 2) * (a.y < b.y ? -1 : 1);
      }
    }
  }
}
