// A link that opens a query in a tab. It has no token, and asks nothing until its reader does.

import { byId } from "../dom.js";
import { openTab, tab } from "./tabs.js";

/** Says whether the page's address is such a link. */
export function openSharedQuery() {
  const given = new URLSearchParams(location.hash.slice(1));
  if (!given.has("query")) return false;
  openTab(given.get("query").replace(/\r\n?/g, "\n"), given.get("name")?.slice(0, 60) || undefined);
  history.replaceState(null, "", location.pathname);
  return true;
}

byId("share").addEventListener("click", async () => {
  byId("link").value =
    `${location.origin}${location.pathname}#${new URLSearchParams({ query: tab.text, name: tab.name })}`;
  byId("copied").textContent = "";
  byId("sharing").showModal();
  byId("link").focus();
  byId("link").select();
  byId("link").scrollLeft = 0;
  try {
    await navigator.clipboard.writeText(byId("link").value);
    byId("copied").textContent = "It has been copied.";
  } catch {
    byId("copied").textContent = "Press Ctrl+C to copy it.";
  }
});
