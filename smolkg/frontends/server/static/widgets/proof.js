// A proof as a tree. A step has a `statement`, its `reasons` by their places in the list, and perhaps `holds`.

import { html } from "../dom.js";
import { coloured } from "./highlighting.js";

const DEEPEST_OPEN = 12;

/** The roots for a Tree. A step that the proof uses twice starts open only once. */
export function proofItems(steps) {
  const firstUse = new Map(steps.flatMap(({ reasons }, place) => reasons.map((reason) => [reason, place])).reverse());
  const item = (place, parent, depth) => {
    const { statement, reasons, holds } = steps[place];
    const verdict = { true: "holds", false: "fails" }[holds];
    return {
      key: place,
      content: () => html("span", {}, verdict && [html("b", { class: verdict }, verdict), " "], coloured(statement)),
      children: reasons.length ? () => reasons.map((reason) => item(reason, place, depth + 1)) : undefined,
      isOpen: depth < DEEPEST_OPEN && firstUse.get(place) === parent,
    };
  };
  return steps.length ? [item(0, undefined, 0)] : [];
}
