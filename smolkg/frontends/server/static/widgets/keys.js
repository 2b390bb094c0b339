// A group of items is one stop for the Tab key, and the arrows move within it.

const STEPS = {
  horizontal: { ArrowLeft: -1, ArrowRight: 1 },
  vertical: { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 },
};

/** The item to which a key moves the focus, if any. */
export function itemForKey(event, items, orientation) {
  const place = items.indexOf(event.target);
  const step = { ...STEPS[orientation], Home: -Infinity, End: Infinity }[event.key];
  if (place < 0 || !step || event.altKey) return undefined;
  event.preventDefault();
  return items[Math.max(0, Math.min(items.length - 1, place + step))];
}

/** Up and down stay in a table's column. Gives a function to call whenever the items have been drawn anew. */
export function roving(container, selector) {
  const items = () => [...container.querySelectorAll(selector)];
  const columnOf = (item) => item.closest("td")?.cellIndex;
  let current = 0;

  function settle() {
    items().forEach((item, place, all) => (item.tabIndex = place === Math.min(current, all.length - 1) ? 0 : -1));
  }

  container.addEventListener("keydown", (event) => {
    const column = items().filter((item) => columnOf(item) === columnOf(event.target));
    (itemForKey(event, column, "vertical") ?? itemForKey(event, items(), "horizontal"))?.focus();
  });
  container.addEventListener("focusin", (event) => {
    if (event.target.matches(selector)) current = items().indexOf(event.target);
    settle();
  });
  return settle;
}
