const SETTLED = /* @__PURE__ */ Promise.resolve();

/** Queues a microtask through a promise, because fake clocks take over `queueMicrotask`. */
export function inMicrotask(action: () => unknown): void {
  void SETTLED.then(action);
}

/** No API tells when the microtask queue is empty, so we wait for more turns than a usual chain of promises takes. */
const MICROTASK_TURNS = 200;

/** Runs the action in this task, after the promises under way, unless `isWanted` turns false first. */
export async function afterMicrotasks(isWanted: () => boolean, action: () => void): Promise<void> {
  for (let turn = 0; turn < MICROTASK_TURNS && isWanted(); turn++) await undefined;
  if (isWanted()) action();
}
