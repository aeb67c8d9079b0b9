import { currentHost, runOn } from '../../../network/current-host.js';
import { captureAsyncContext } from '../../../platform/node/async-context.js';
import { asyncHooks } from '../../../platform/node/follow-hosts.js';

export type ContextRunner = (action: () => void) => void;

const runInPlace: ContextRunner = (action) => action();

/** Returns a function that runs a timer's callback with the stores that each `AsyncLocalStorage` has now. */
export function captureTimerContext(): ContextRunner {
  if (!asyncHooks()) return runInPlace;
  const context = captureAsyncContext();
  return (action) => {
    // The host is kept with the async context, and whoever fires the timer has chosen it already.
    const host = currentHost();
    context.runInAsyncScope(() => runOn(host, action));
  };
}
