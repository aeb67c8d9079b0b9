// The chat tests run under three runners. Yours would call its own runner's clock directly.
function findClock() {
  if (typeof jasmine !== 'undefined') return jasmine.clock();
  const runner = globalThis.vi ?? jest;
  return {
    install: () => runner.useFakeTimers(),
    tick: (milliseconds) => runner.advanceTimersByTime(milliseconds),
    uninstall: () => runner.useRealTimers(),
  };
}

export const clock = findClock();
