// Which nodes the graph view shows, and the edges between them.
//
// A node has its `term`, the `parent` whose expansion brought it, and the server's `page` of its links.

import { read } from "../server.js";
import { TYPE } from "../terms.js";

export const MOST_NODES = 100;
const MOST_AT_ONCE = 10;

export class ShownGraph {
  /** By their Turtle. */
  nodes = new Map();
  /** Those of a drawn answer, which the graph need not have. */
  triples = [];
  withInferred = true;

  clear() {
    this.nodes.clear();
    this.triples = [];
  }

  add(term, parent = undefined) {
    if (!this.nodes.has(term.turtle) && this.nodes.size < MOST_NODES) this.nodes.set(term.turtle, { term, parent });
    return this.nodes.get(term.turtle);
  }

  /** Read the links of some nodes anew. */
  async load(nodes = [...this.nodes.values()]) {
    if (!nodes.length) return;
    const found = await read("links", { terms: nodes.map(({ term }) => term.turtle).join("\n") });
    found.nodes.forEach((page, place) =>
      Object.assign(nodes[place], { page, term: { ...page.node, turtle: nodes[place].term.turtle } }),
    );
  }

  #isDrawn({ routine, inferred }) {
    return !routine && (this.withInferred || !inferred);
  }

  /** A node's own classes are written in its box, so they are no links. */
  #links({ page }) {
    const outgoing = (page?.outgoing ?? []).filter(({ predicate }) => predicate.turtle !== TYPE);
    const all = [...outgoing, ...(page?.incoming ?? []).map((fact) => ({ ...fact, isIncoming: true }))];
    return all.filter((fact) => this.#isDrawn(fact));
  }

  /** The neighbours that are not shown. Properties take turns, so that one long list does not crowd out the rest. */
  unseen(node) {
    const facts = this.#links(node).filter(({ other }) => !this.nodes.has(other.turtle));
    const lists = Map.groupBy(facts, ({ predicate, isIncoming }) => `${predicate.turtle} ${isIncoming}`).values();
    const ranked = [...lists].flatMap((list) => list.map((fact, turn) => ({ ...fact, turn })));
    ranked.sort((a, b) => a.inferred - b.inferred || a.turn - b.turn);
    return [...new Map(ranked.map(({ other }) => [other.turtle, other])).values()];
  }

  async expand(node) {
    if (!node.page) await this.load([node]);
    await this.load(
      this.unseen(node)
        .slice(0, MOST_AT_ONCE)
        .map((term) => this.add(term, node))
        .filter(Boolean),
    );
  }

  /** Remove all that a node's expansions have brought. */
  collapse(node) {
    for (const child of [...this.nodes.values()].filter(({ parent }) => parent === node)) {
      this.collapse(child);
      this.nodes.delete(child.term.turtle);
    }
  }

  remove(node) {
    for (const child of this.nodes.values()) if (child.parent === node) child.parent = node.parent;
    this.nodes.delete(node.term.turtle);
  }

  /** Each has `from`, `to`, and a fact for each property. Its `kind` is "constructed" if only the answer has it. */
  edges() {
    const edges = new Map();
    const seen = new Set();
    const add = (from, fact, to) => {
      const ends = `${from?.term.turtle} ${to?.term.turtle}`;
      if (!from || !to || seen.has(`${ends} ${fact.predicate.turtle}`)) return;
      seen.add(`${ends} ${fact.predicate.turtle}`);
      const kind = fact.isConstructed ? "constructed" : fact.inferred ? "inferred" : "stated";
      const key = `${ends} ${kind}`;
      if (!edges.has(key)) edges.set(key, { from, to, kind, facts: [] });
      edges.get(key).facts.push(fact);
    };
    for (const node of this.nodes.values()) {
      for (const fact of this.#links(node)) {
        const other = this.nodes.get(fact.other.turtle);
        add(fact.isIncoming ? other : node, fact, fact.isIncoming ? node : other);
      }
    }
    for (const [subject, predicate, value] of this.triples) {
      const from = this.nodes.get(subject.turtle);
      const known = from?.page?.outgoing.find(
        (fact) => fact.predicate.turtle === predicate.turtle && fact.other.turtle === value.turtle,
      );
      if (!known || this.#isDrawn(known))
        add(from, known ?? { predicate, isConstructed: true }, this.nodes.get(value.turtle));
    }
    return [...edges.values()];
  }
}
