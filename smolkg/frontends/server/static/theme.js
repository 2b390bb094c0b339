// Light or dark: as the system has it, until the user chooses.

import { byId } from "./dom.js";
import { recalled, remember } from "./storage.js";

const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);

function apply(theme) {
  if (theme) root.dataset.theme = theme;
  byId("theme").ariaPressed = isDark();
}

apply(recalled("theme"));
system.addEventListener("change", () => apply());
byId("theme").addEventListener("click", () => {
  apply(isDark() ? "light" : "dark");
  remember("theme", root.dataset.theme);
});
