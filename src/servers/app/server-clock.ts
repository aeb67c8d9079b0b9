import type { Undo } from '../../base/disposer.js';
import { inMicrotask } from '../../base/microtasks.js';
import { nodeModule } from '../../base/node-module.js';
import type { Installation } from '../../installation/installation.js';
import { GlobalTimers } from '../../platform/node/process/global-timers.js';
import { replaceMembers } from '../../platform/patch.js';

/**
 * Gives the code of servers Node's timers until the installation ends. Returns a function to call each time
 * before that code runs, which notices a fake clock that the test has installed since.
 */
export function provideNodeTimers(installation: Installation): () => void {
  installation.atEnd(lendImmediates());
  // A clock that moves by itself knows the host of each timer already.
  if (installation.network.scheduler.passesTime) return () => {};

  const timers = new GlobalTimers();
  installation.atEnd(() => timers.stop());
  timers.update();
  return () => {
    if (installation.isActive) timers.update();
  };
}

/** Jest's jsdom takes `setImmediate` away, and Express and Socket.IO need it. */
function lendImmediates(): Undo {
  if ('setImmediate' in globalThis) return () => {};
  const { setImmediate, clearImmediate } = nodeModule<typeof import('node:timers')>('node:timers')!;
  const undo = replaceMembers(globalThis, { setImmediate, clearImmediate });
  // The server's listeners for its sockets' ends run in the ticks after `uninstall()`.
  return () => inMicrotask(undo);
}
