// Each request holds the program, so what is asked again and again takes only a small share of the time.

const LEAST_REST = 1000;
const RESTS_FOR_A_REQUEST = 10;

export const restAfter = (milliseconds) => Math.max(LEAST_REST, RESTS_FOR_A_REQUEST * milliseconds);

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Gives a function that has `work` done soon. Calls that come while it is under way or rests count as one. */
export function coalesced(work, rest = () => 0) {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        const start = performance.now();
        await work();
        await sleep(rest(performance.now() - start));
      }
    } finally {
      isBusy = false;
    }
  };
}

/** Gives a function that has `work` done now, and from then on again and again while `isWanted`. */
export function repeating(work, isWanted = () => true) {
  let timer;
  const again = coalesced(async () => {
    clearTimeout(timer);
    const start = performance.now();
    try {
      if (isWanted()) await work();
    } finally {
      timer = setTimeout(() => document.hidden || again(), restAfter(performance.now() - start));
    }
  });
  document.addEventListener("visibilitychange", () => document.hidden || again());
  return again;
}
