// The calls with their locals. An object opens to the fields that the graph has of it, so none is hidden.

import { byId, counted, html } from "../dom.js";
import { explore } from "../graph/explorer.js";
import { call } from "../server.js";
import { TYPE } from "../terms.js";
import { coloured } from "../widgets/highlighting.js";
import { Tree } from "../widgets/tree.js";
import { fileName, reveal } from "./source.js";

const tree = new Tree(byId("stack"));
// The facts of each object that has been opened, and the objects whose facts are of the present state.
const facts = new Map();
const fresh = new Set();

const remark = (text) => ({ key: "", content: () => html("span", { class: "note" }, text) });

async function readFacts(turtle) {
  fresh.add(turtle);
  const { outgoing = [] } = await call("node", { term: turtle }).catch(() => ({}));
  facts.set(
    turtle,
    outgoing.filter(({ inferred, routine }) => !inferred && !routine),
  );
  tree.draw();
}

function fields({ turtle }) {
  if (!fresh.has(turtle)) readFacts(turtle);
  const field = ({ predicate, other }) => {
    const isNode = other.type !== "literal" && other.short !== "smol:null" && predicate.turtle !== TYPE;
    return binding(
      predicate.turtle === TYPE ? "a" : predicate.short,
      other.short,
      isNode && other,
      `${predicate.turtle} ${isNode ? other.turtle : ""}`,
      predicate.turtle === TYPE ? " " : " = ",
    );
  };
  return facts.get(turtle)?.map(field) ?? [remark("\u2026")];
}

const binding = (name, value, object, key = name, sign = " = ") => ({
  key,
  content: () => html("span", {}, html("span", { class: "variable" }, name), sign, coloured(value)),
  children: object ? () => fields(object) : undefined,
  activate: object ? () => explore(object.turtle) : undefined,
});

function frame({ method, object, file, line, locals }, depth, isInnermost) {
  const local = (each) =>
    binding(each.name, each.object && !/^[[{]/.test(each.value) ? each.object.short : each.value, each.object);
  const bindings = [...(object ? [binding("this", object.short, object)] : []), ...locals.map(local)];
  return {
    key: `${depth} ${method}`,
    content: () => [
      html("b", { class: "grow" }, method),
      html("span", { class: "note" }, ` ${fileName(file)}:${line}`),
    ],
    children: bindings.length ? () => bindings : undefined,
    isOpen: isInnermost,
    activate: () => reveal(file, line, true),
  };
}

export function showStack({ stack, depth, running }) {
  fresh.clear();
  const frames = stack.map((each, place) => frame(each, depth - place, place === 0));
  const deeper = depth > stack.length ? [remark(`and ${counted(depth - stack.length, "more call")}`)] : [];
  tree.show(
    running ? [remark("The program is running.")] : depth ? [...frames, ...deeper] : [remark("No call is under way.")],
  );
}
