// The event loop's own timers, read as the package loads: before a test fakes them, as a rule.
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

const setTimer = original('setTimeout')!;
const clearTimer = original('clearTimeout')!;
const setTask = original('setImmediate');
const clearTask = original('clearImmediate');

export type Cancel = () => void;

const OWN = Symbol.for('ws-double.real-timer');
let timersMade = 0;

/** Whether a timer's callback is one of ours, which is meant for the real clock. */
export function isOwnTimer(callback: unknown): boolean {
  return OWN in Object(callback);
}

/** Returns what counts the real timers that other code makes from now on. Browsers number them in a row. */
export function countOthersTimers(): () => number {
  function count(): number {
    const handle = setTimer(() => {});
    clearTimer(handle);
    return (typeof handle === 'number' ? handle : NaN) - ++timersMade;
  }
  const before = count();
  return () => count() - before || 0;
}

export function afterDelay(
  milliseconds: number,
  callback: () => void,
  { keepsAlive = true } = {},
): Cancel {
  timersMade++;
  const handle = setTimer(
    Object.assign(() => callback(), { [OWN]: true }),
    milliseconds,
  );
  if (!keepsAlive) (handle as { unref?(): void }).unref?.();
  return () => void clearTimer(handle);
}

/** Calls back in a task of its own, without the 4 ms that browsers add to nested timers. */
export function inNextTask(callback: () => void): Cancel {
  if (setTask && clearTask) {
    const handle = setTask(callback);
    return () => void clearTask(handle);
  }
  return typeof MessageChannel === 'function' ? post(callback) : afterDelay(0, callback);
}

let channel: MessageChannel | undefined;
let lastPosted = 0;
const posted = new Map<number, () => void>();

function post(callback: () => void): Cancel {
  if (!channel) {
    channel = new MessageChannel();
    const port = channel.port1 as MessagePort & Record<string, MessagePort['addEventListener']>;
    // Past zone.js, or every later task would run in the zone of the first test that had one.
    const listen = port.__zone_symbol__addEventListener ?? port.addEventListener;
    listen.call(port, 'message', (event) => {
      const id = (event as MessageEvent<number>).data;
      const due = posted.get(id);
      posted.delete(id);
      due?.();
    });
    port.start();
  }
  const id = ++lastPosted;
  posted.set(id, callback);
  channel.port2.postMessage(id);
  return () => void posted.delete(id);
}
