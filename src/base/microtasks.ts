const SETTLED = /* @__PURE__ */ Promise.resolve();

/** By a promise, because fake clocks take over `queueMicrotask`. */
export function inMicrotask(action: () => unknown): void {
  void SETTLED.then(action);
}

/** No API tells when the microtask queue is empty, so this outlasts any usual chain of promises. */
const TURNS = 200;

/** Acts in this task, once the promises under way have run, unless it is no longer wanted by then. */
export async function afterMicrotasks(isWanted: () => boolean, action: () => void): Promise<void> {
  for (let turn = 0; turn < TURNS && isWanted(); turn++) await undefined;
  if (isWanted()) action();
}
