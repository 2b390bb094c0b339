// Follow an answer as it changes: by the server's events, or else by asking again and again.

import { coalesced, restAfter, sleep } from "../pacing.js";
import { request } from "../server.js";
import { ask, formOf, noticesIn } from "./protocol.js";

const LONGEST_ADDRESS = 50_000;
const TOO_SLOW_OR_BUSY = [422, 503];
const LEAST_REST = 100;

/** EventSource can send no token, and does not tell why it was refused. */
async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    unread += chunk.value;
    if (!chunk.value.includes("\n")) continue;
    const blocks = unread.split("\n\n");
    unread = blocks.pop();
    for (const block of blocks) {
      const data = block.split("\n").find((line) => line.startsWith("data: "));
      if (data) yield JSON.parse(data.slice("data: ".length));
    }
  }
}

/** A multiset of rows. One that comes takes the place of one that goes, if it is about the same nodes. */
class Rows {
  #slots = new Set();
  #byRow = new Map();

  apply(added, removed) {
    const nodesIn = (row) => JSON.stringify(Object.values(row).map((cell) => cell.type !== "literal" && cell.value));
    const freed = Map.groupBy(
      removed.map((row) => this.#take(JSON.stringify(row))),
      ({ row }) => nodesIn(row),
    );
    for (const slots of freed.values()) slots.reverse();
    for (const row of added) {
      const slot = Object.assign((freed.size && freed.get(nodesIn(row))?.pop()) || {}, { row });
      const key = JSON.stringify(row);
      if (!this.#byRow.has(key)) this.#byRow.set(key, []);
      this.#byRow.get(key).push(slot);
      this.#slots.add(slot);
    }
    for (const slot of [...freed.values()].flat()) this.#slots.delete(slot);
  }

  get all() {
    return Array.from(this.#slots, ({ row }) => row);
  }

  #take(key) {
    const slots = this.#byRow.get(key);
    if (slots.length === 1) this.#byRow.delete(key);
    return slots.pop();
  }
}

async function subscribe(address, query, signal, show) {
  const response = await request(address, { signal });
  const [form, rows, notices] = [formOf(query), new Rows(), noticesIn(response)];
  // Changes have no order. So for an answer that has one, they only tell when to ask.
  const isOrdered = form === "select" && /\bORDER\s+BY\b/i.test(query);
  const { promise: failure, reject } = Promise.withResolvers();
  let names;

  async function draw() {
    const kept = () =>
      form === "ask" ? { holds: rows.all[0] === true } : { vars: names, rows: rows.all, isGraph: form === "graph" };
    const answer = isOrdered ? await ask(query, signal) : { ...kept(), notices };
    if (!signal.aborted) show({ ...answer, pace: "live" });
  }

  async function listen() {
    const drawSoon = coalesced(draw, (milliseconds) => Math.max(LEAST_REST, 4 * milliseconds));
    for await (const { error, vars, added, removed } of events(response)) {
      if (error) throw new Error(error);
      names = vars;
      if (!isOrdered) rows.apply(added, removed);
      drawSoon().catch(reject);
    }
    throw new Error("the server has ended the subscription");
  }

  await Promise.race([listen(), failure]);
}

/** Call `show` with each version of the answer, until the signal aborts or an error is thrown. */
export async function follow(query, signal, show) {
  const address = `subscribe?${new URLSearchParams({ query })}`;
  try {
    if (address.length <= LONGEST_ADDRESS) await subscribe(address, query, signal, show);
  } catch (error) {
    if (!TOO_SLOW_OR_BUSY.includes(error.status)) throw error;
  }
  for (;;) {
    const answer = await ask(query, signal);
    const rest = restAfter(answer.milliseconds);
    show({ ...answer, pace: `asked again every ${Math.round(rest / 1000)} s, as the server cannot follow it` });
    await sleep(rest);
  }
}
