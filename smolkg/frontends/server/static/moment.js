// Which state the page shows: the present or a mark. The panels hear from here that it may have changed.

const listeners = { change: [], travel: [] };

/** The number of the mark, or undefined for the present. */
export let mark;

export const onChange = (listener) => listeners.change.push(listener);
export const onTravel = (listener) => listeners.travel.push(listener);

/** The program has come to another halt, or an update is done. */
export function noteChange() {
  for (const listener of listeners.change) listener();
}

export function travelTo(number) {
  mark = number;
  for (const listener of listeners.travel) listener();
  noteChange();
}
