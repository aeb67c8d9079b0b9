// Puts the virtual clock behind the global functions that set and clear timers.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { intercept, replaceFunction, replaceMembers } from '../../../platform/patch.js';
import { createRequestAnimationFrame, createRequestIdleCallback } from './frame-timers.js';
import { postTask, resolveAfter, timeoutSignal } from './promised-timers.js';
import type { TestClock } from './test-clock.js';
import { isVirtualHandle, TimerFactory } from './timer-factory.js';
import type { Callback } from './timer.js';
import type { VirtualTime } from './virtual-time.js';

const CLEARING_NAMES = [
  'clearTimeout',
  'clearInterval',
  'clearImmediate',
  'cancelAnimationFrame',
  'cancelIdleCallback',
];

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

/** A function of a fake clock's, which keeps the real one under its name with an underscore. */
type Faked = { clock?: Record<string, unknown> } | undefined;

/** Replaces the timer functions, over whatever clock the test has. */
export function patchTimers(time: VirtualTime, testClock: TestClock): Undo {
  const timers = new TimerFactory(time);
  const functions = createSettingFunctions(timers);
  for (const name of CLEARING_NAMES) functions[name] = createClearingFunction(timers, name);
  const present = Object.entries(functions).filter(([name]) => Reflect.get(globalThis, name));
  return combineUndos([
    ...present.map(([name, virtual]) => replaceGlobal(timers, name, virtual)),
    ...present.map(([name, virtual]) => divertCopies(testClock, name, virtual)),
    replaceMembers(globalThis.AbortSignal ?? {}, {
      timeout: (milliseconds: number) => timeoutSignal(timers, milliseconds),
    }),
    patchTaskScheduler(timers),
    unfake(globalThis, 'queueMicrotask'),
    unfake(globalThis.process ?? {}, 'nextTick'),
  ]);
}

function createSettingFunctions(timers: TimerFactory): Record<string, Callback> {
  const setTimeout: Callback = (callback, delay, ...args) =>
    timers.handleOf(timers.create('timeout', callback, delay, args));
  const setInterval: Callback = (callback, delay, ...args) =>
    timers.handleOf(timers.create('interval', callback, delay, args));
  const setImmediate: Callback = (callback, ...args) =>
    timers.handleOf(timers.create('task', callback, 0, args));
  return {
    setTimeout: Object.assign(setTimeout, {
      [PROMISIFIED]: resolveAfter.bind(undefined, timers, 'timeout'),
    }),
    setImmediate: Object.assign(setImmediate, {
      [PROMISIFIED]: resolveAfter.bind(undefined, timers, 'task', 0),
    }),
    setInterval,
    requestAnimationFrame: createRequestAnimationFrame(timers),
    requestIdleCallback: createRequestIdleCallback(timers),
  };
}

/** A timer from before the search is cleared by the function that was there then. */
function createClearingFunction(timers: TimerFactory, name: string): Callback {
  const original = Reflect.get(globalThis, name) as Callback;
  return (handle) => {
    if (isVirtualHandle(handle)) timers.clear(handle);
    else if (handle) original(handle);
  };
}

/** A library that loads during a run may keep its copy for good, which `replaceFunction` allows for. */
function replaceGlobal(timers: TimerFactory, name: string, virtual: Callback): Undo {
  return replaceFunction(globalThis, name, (standIn) => {
    const replacement: Callback = (...args) => {
      timers.entry = standIn as Callback;
      return virtual(...args);
    };
    return Object.assign(replacement, virtual);
  });
}

/** Code may have copied a function of the test's fake clock. Such a copy calls the clock's method of that name. */
function divertCopies({ sinon }: TestClock, name: string, virtual: Callback): Undo {
  const clears = CLEARING_NAMES.includes(name);
  return intercept<Callback>(sinon ?? {}, name, 'virtual time', (original, self, args) =>
    clears && !isVirtualHandle(args[0]) ? Reflect.apply(original, self, args) : virtual(...args),
  );
}

function patchTaskScheduler(timers: TimerFactory): Undo {
  const { scheduler } = globalThis as { scheduler?: object };
  if (!scheduler || !('postTask' in scheduler)) return () => {};
  return replaceMembers(scheduler, {
    postTask: postTask.bind(undefined, timers),
    yield: () => postTask(timers, () => {}),
  });
}

/** Brings back the real function where Jest's fake clock has replaced it. */
function unfake(owner: object, name: string): Undo {
  const real = (Reflect.get(owner, name) as Faked)?.clock?.[`_${name}`];
  if (!real) return () => {};
  return replaceFunction(owner, name, () => real as Callback);
}
