import { currentHost, runOn } from '../../../network/current-host.js';
import { asyncHooks } from '../../../platform/node/follow-hosts.js';

export type ContextRunner = (action: () => void) => void;

const runInPlace: ContextRunner = (action) => action();

/** Returns a function that runs a timer's callback with the stores that each `AsyncLocalStorage` has now. */
export function captureAsyncContext(): ContextRunner {
  const hooks = asyncHooks();
  if (!hooks) return runInPlace;
  const resource = new hooks.AsyncResource('VirtualTimer', { requireManualDestroy: true });
  return (action) => {
    // The host is kept with the async context, and whoever fires the timer has chosen it already.
    const host = currentHost();
    resource.runInAsyncScope(() => runOn(host, action));
  };
}
