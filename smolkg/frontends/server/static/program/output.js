// What the program has printed.

import { byId } from "../dom.js";

const MOST_CHARACTERS = 200_000;

const box = byId("output");

/** The number of the last piece that is shown. */
export let printed = 0;

/** `pieces` are pairs of a number and a text. */
export function addOutput(pieces) {
  const later = pieces.filter(([number]) => number > printed);
  if (!later.length) return;
  const isAtEnd = box.scrollTop + box.clientHeight >= box.scrollHeight - 4;
  const gap = later[0][0] > printed + 1 ? "[some output is no longer kept]\n" : "";
  printed = later.at(-1)[0];
  box.append(gap + later.map(([, text]) => text).join(""));
  if (box.textContent.length > MOST_CHARACTERS) box.textContent = box.textContent.slice(-MOST_CHARACTERS / 2);
  if (isAtEnd) box.scrollTop = box.scrollHeight;
}
