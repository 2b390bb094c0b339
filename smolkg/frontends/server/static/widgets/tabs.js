// A list of tabs, each of which shows the panel that it controls.

import { byId } from "../dom.js";
import { itemForKey } from "./keys.js";

/** Gives a function that shows a panel by its id. That panel then gets the event "shown". */
export function tabbed(list) {
  const tabs = [...list.children];
  const panelOf = (tab) => byId(tab.getAttribute("aria-controls"));

  function choose(chosen) {
    const isNew = chosen.ariaSelected === "false";
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      panelOf(tab).hidden = tab !== chosen;
    }
    if (isNew) panelOf(chosen).dispatchEvent(new Event("shown"));
  }

  for (const tab of tabs) {
    tab.addEventListener("click", () => choose(tab));
    tab.addEventListener("keydown", (event) => {
      const next = itemForKey(
        event,
        tabs.filter((each) => !each.hidden),
        "horizontal",
      );
      next?.click();
      next?.focus();
    });
  }
  choose(tabs[0]);
  return (id) => choose(tabs.find((tab) => panelOf(tab).id === id));
}
