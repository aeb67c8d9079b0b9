/** Returns a function that tells how many milliseconds have passed since this call. */
export function startStopwatch() {
  const start = performance.now();
  return () => performance.now() - start;
}

/** The same by `Date`, which also counts the time that a device sleeps. */
export function startWallClock() {
  const start = Date.now();
  return () => Date.now() - start;
}
