// The event loop's own timers. They are read as the package loads, which is usually before a test
// installs a fake clock.
import { nodeModule } from './node-module.js';

type Timer = (argument: unknown, delay?: number) => unknown;
type Timers = Record<string, (Timer & { clock?: Record<string, Timer> }) | undefined>;

// Node's timers module is out of reach of Jest's and Jasmine's clocks, and there under jsdom too.
const source = (nodeModule('node:timers') ?? globalThis) as Timers;

function original(name: string): Timer | undefined {
  // zone.js and @sinonjs/fake-timers each keep the function that they replaced.
  const timer = source[`__zone_symbol__${name}`] ?? source[name];
  return timer?.clock?.[`_${name}`] ?? timer;
}

const setRealTimeout = original('setTimeout')!;
const clearRealTimeout = original('clearTimeout')!;
const setRealImmediate = original('setImmediate');
const clearRealImmediate = original('clearImmediate');

export type Cancel = () => void;

const OWN_TIMER_MARK = Symbol.for('ws-double.real-timer');
let ownTimerCount = 0;

/** Whether a timer's callback is one of ours, which is meant for the real clock. */
export function isOwnTimer(callback: unknown): boolean {
  return OWN_TIMER_MARK in Object(callback);
}

/**
 * Returns a function that tells how many real timers other code has made since this call. Browsers
 * number their timers in sequence, which reveals the count. Node does not, so there it is always 0.
 */
export function countOthersTimers(): () => number {
  const before = othersTimersSoFar();
  return () => othersTimersSoFar() - before;
}

function othersTimersSoFar(): number {
  const handle = setRealTimeout(() => {});
  clearRealTimeout(handle);
  ownTimerCount++;
  return typeof handle === 'number' ? handle - ownTimerCount : 0;
}

/** Calls back after real time. With `keepsAlive: false`, the timer does not keep Node from exiting. */
export function afterDelay(
  milliseconds: number,
  callback: () => void,
  { keepsAlive = true } = {},
): Cancel {
  ownTimerCount++;
  const handle = setRealTimeout(
    Object.assign(() => callback(), { [OWN_TIMER_MARK]: true }),
    milliseconds,
  );
  if (!keepsAlive) (handle as { unref?(): void }).unref?.();
  return () => {
    clearRealTimeout(handle);
  };
}

/** Calls back in a task of its own, without the 4 ms that browsers add to nested timers. */
export function inNextTask(callback: () => void): Cancel {
  if (setRealImmediate && clearRealImmediate) {
    const handle = setRealImmediate(callback);
    return () => {
      clearRealImmediate(handle);
    };
  }
  return typeof MessageChannel === 'function' ? post(callback) : afterDelay(0, callback);
}

let channel: MessageChannel | undefined;
let lastPostedId = 0;
const postedCallbacks = new Map<number, () => void>();

/** Gets a task in a browser, by posting a message to ourselves. */
function post(callback: () => void): Cancel {
  channel ??= openChannel();
  const id = ++lastPostedId;
  postedCallbacks.set(id, callback);
  channel.port2.postMessage(id);
  return () => {
    postedCallbacks.delete(id);
  };
}

function openChannel(): MessageChannel {
  const opened = new MessageChannel();
  const port = opened.port1 as MessagePort & Record<string, MessagePort['addEventListener']>;
  // The listener bypasses zone.js, or every later task would run in the zone of the first test.
  const listen = port.__zone_symbol__addEventListener ?? port.addEventListener;
  listen.call(port, 'message', (event) => {
    const id = (event as MessageEvent<number>).data;
    const callback = postedCallbacks.get(id);
    postedCallbacks.delete(id);
    callback?.();
  });
  port.start();
  return opened;
}
