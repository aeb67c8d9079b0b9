// An uncaught error would fail the whole test. It has to fail one run, so that its schedule is known.
import { combineUndos } from '../../base/disposer.js';
import { realProcess } from '../../base/node-module.js';

/** In Node, takes what async listeners and `nextTick` callbacks throw. Returns the undo. */
export function catchStrayErrors(onError: (error: unknown) => void): () => void {
  const process = realProcess();
  if (!process) return () => {};
  const undos = ['uncaughtException', 'unhandledRejection'].map((name) => {
    const event = name as 'uncaughtException';
    const runnerListeners = process.rawListeners(event) as (typeof onError)[];
    process.removeAllListeners(event).on(event, onError);
    return (): void => {
      process.off(event, onError);
      for (const listener of runnerListeners) process.on(event, listener);
    };
  });
  return combineUndos(undos);
}
