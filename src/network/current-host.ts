// Which host the running code belongs to. That is known only while something follows hosts from task to
// task (see platform/node/follow-hosts.ts). Otherwise there is no current host, as for the test's own code.
import { readShared } from '../base/shared.js';
import type { Host } from './host.js';

export const HOST = Symbol.for('ws-double.host');

/** An object that stands for the running task, and that its host is written on. */
export interface TaskContext {
  [HOST]?: Host;
}

/** What is shared while hosts are followed. */
export interface HostFollowing {
  currentContext(): TaskContext;
  /** The device that takes over the tasks of devices that have ended. */
  defaultDevice?: Host;
}

const following = (): HostFollowing | undefined => readShared<{ hosts: HostFollowing }>()?.hosts;

export function currentHost(): Host | undefined {
  const state = following();
  const host = state?.currentContext()[HOST];
  // A framework's scheduler keeps the context in which it first ran, and goes on serving later devices.
  return host?.kind === 'device' && host.hasEnded ? state?.defaultDevice : host;
}

export function setDefaultDevice(device: Host | undefined): void {
  const state = following();
  if (state) state.defaultDevice = device;
}

/** Runs `action` as that host's code, so that the host owns what it starts. */
export function runOn<T>(host: Host | undefined, action: () => T): T {
  const context = following()?.currentContext();
  if (!context) return action();
  const before = context[HOST];
  context[HOST] = host;
  try {
    return action();
  } finally {
    context[HOST] = before;
  }
}

/** Gives the rest of this task to a host. Outside Node, that is how the task's promises keep their host. */
export function runRestOfTaskOn(host: Host | undefined): void {
  const context = following()?.currentContext();
  if (context) context[HOST] = host;
}

const HOST_ENDED = Symbol.for('ws-double.host-ended');

/** Thrown to stop code that has just ended its own host, as `process.exit()` does. This is no failure. */
export function hostEndedError(): Error {
  const error = new Error('ws-double: the server has exited. This error only stops its code.');
  return Object.defineProperty(error, HOST_ENDED, { value: true });
}

export function isHostEndedError(error: unknown): boolean {
  return HOST_ENDED in Object(error);
}

/** As `runOn()`, but does nothing if the host has ended, and returns if `action` ends it. */
export function runUntilEnd<T>(host: Host | undefined, action: () => T): T | undefined {
  if (host?.hasEnded) return undefined;
  try {
    return runOn(host, action);
  } catch (error) {
    // A caller on the same host has to stop too.
    if (!isHostEndedError(error) || currentHost() === host) throw error;
    return undefined;
  }
}

/** Returns a function that runs `action` on the current host, and not at all once that host has ended. */
export function bindToHost<Args extends unknown[], T>(
  action: (...args: Args) => T,
): (...args: Args) => T | undefined {
  const host = currentHost();
  return function (this: unknown, ...args) {
    return runUntilEnd(host, () => action.apply(this, args));
  };
}
