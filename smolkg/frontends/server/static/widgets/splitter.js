// A border between two panels, which the pointer or the arrows move.

import { recalled, remember } from "../storage.js";

const [LEAST, STEP] = [60, 24];

/** It sets a variable of the style sheets to the panel's size. `sign` is -1 if the panel lies after the border. */
export function splitter(border, panel, variable, sign = 1) {
  const isVertical = border.getAttribute("aria-orientation") === "vertical";
  const size = () => (isVertical ? panel.offsetWidth : panel.offsetHeight);
  const room = () => (isVertical ? innerWidth : innerHeight);
  const position = (event) => (isVertical ? event.clientX : event.clientY);

  function resize(pixels) {
    const allowed = Math.round(Math.max(LEAST, Math.min(pixels, room() * (isVertical ? 0.45 : 0.7))));
    document.documentElement.style.setProperty(variable, `${allowed}px`);
    remember(variable, allowed);
  }

  border.tabIndex = 0;
  new ResizeObserver(() => (border.ariaValueNow = Math.round((100 * size()) / room()))).observe(panel);
  if (recalled(variable)) resize(recalled(variable));
  border.addEventListener("keydown", (event) => {
    const step = (isVertical ? { ArrowLeft: -STEP, ArrowRight: STEP } : { ArrowUp: -STEP, ArrowDown: STEP })[event.key];
    if (!step) return;
    event.preventDefault();
    resize(size() + sign * step);
  });
  border.addEventListener("pointerdown", (down) => {
    const before = size();
    down.preventDefault();
    border.setPointerCapture(down.pointerId);
    border.onpointermove = (move) => resize(before + sign * (position(move) - position(down)));
  });
  border.addEventListener("lostpointercapture", () => (border.onpointermove = null));
}
