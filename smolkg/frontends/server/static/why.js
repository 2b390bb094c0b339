// The reasons for a fact, or else what keeps it from holding.

import { byId, patch, say } from "./dom.js";
import { call, latestOnly, read } from "./server.js";
import { Editor } from "./widgets/editor.js";
import { notice, wording } from "./widgets/notice.js";
import { proofItems } from "./widgets/proof.js";
import { Tree } from "./widgets/tree.js";

const newSignal = latestOnly();
const tree = new Tree(byId("proof"));
const editor = new Editor(byId("triple"), {
  label: "A triple",
  placeholder: "subject property value",
  isOneLine: true,
  complete: async (text, offset) => (await call("completions", { text, offset, language: "names" })).candidates,
  onSubmit: showReasons,
});

async function showReasons() {
  const signal = newSignal();
  byId("finding").textContent = "\u2026";
  const found = await read("explanation", { triple: editor.text }, signal).catch((fault) => ({ error: fault.message }));
  if (signal.aborted) return;
  const { holds, steps = [], warnings = [], hints = [], error = "" } = found;
  const failure = steps.length > 1 ? "It does not hold. These proofs come nearest." : "It does not hold.";
  byId("finding").textContent = error ? "" : holds ? "It holds." : failure;
  say("why-error", error);
  patch(
    byId("why-notices"),
    hints.map((each) => notice("hint", wording(each))),
    warnings.map((each) => notice("warning", each)),
  );
  tree.reset();
  tree.show(proofItems(steps));
}

/** `triple` is in Turtle. */
export function explain(triple) {
  editor.text = triple;
  tree.show([]);
  byId("why").showModal();
  editor.area.focus();
  showReasons();
}

byId("explain").addEventListener("click", showReasons);
byId("why").addEventListener("close", newSignal);
byId("open-why").addEventListener("click", () => {
  byId("why").showModal();
  editor.area.focus();
});
