/** Returns a function that tells how many milliseconds have passed since this call. */
export function startStopwatch() {
  const start = performance.now();
  return () => performance.now() - start;
}
