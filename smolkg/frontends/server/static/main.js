// Starts the page, and follows the fragment of its address.
//
// `widgets/` knows nothing of the server. `query/` has the editor and its answers, `graph/` the graph view, and
// `program/` the debugger. `moment.js` says which state they all show.

import "./theme.js";
import { showClasses } from "./classes.js";
import { byId, say } from "./dom.js";
import { explore } from "./graph/explorer.js";
import { watchProgram } from "./program/debugger.js";
import { focusEditor, showTab } from "./query/editing.js";
import { openSharedQuery } from "./query/sharing.js";
import { call } from "./server.js";
import { learnPrefixes } from "./terms.js";
import { showView } from "./views.js";
import { splitter } from "./widgets/splitter.js";
import { tabbed } from "./widgets/tabs.js";

function followAddress() {
  const node = new URLSearchParams(location.hash.slice(1)).get("node");
  if (node) explore(node);
  else showView("answer");
  if (openSharedQuery()) focusEditor();
}

tabbed(byId("side-tabs"));
splitter(byId("editor-splitter"), byId("writing"), "--editor-height");
splitter(byId("side-splitter"), byId("side"), "--side-width");
splitter(byId("program-splitter"), byId("program"), "--program-width", -1);
showTab();

try {
  learnPrefixes((await call("vocabulary")).prefixes);
  addEventListener("hashchange", followAddress);
  addEventListener("click", (event) => event.target.closest?.("a")?.href === location.href && followAddress());
  followAddress();
  await watchProgram();
  showClasses();
} catch (error) {
  say("status", error.message);
}
