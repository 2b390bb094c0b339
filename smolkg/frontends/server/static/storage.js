// What the browser keeps from one visit to the next. The console works without it.

export function recalled(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`smolkg.${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`smolkg.${name}`, JSON.stringify(value));
  } catch {
    // The storage is full, or is switched off.
  }
}
