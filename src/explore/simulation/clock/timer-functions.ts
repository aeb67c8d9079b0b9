// The functions that set timers, on the virtual clock.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import { currentHost } from '../../../network/current-host.js';
import { hasNodeHttp } from '../../../platform/node/http/patch.js';
import { intercept, replaceFunction, replaceMembers } from '../../../platform/patch.js';
import type { TestClock } from './test-clock.js';
import type { TimerOrigin } from './timer-heap.js';
import { Timer, toDelay, type Callback } from './timer.js';
import type { VirtualTime } from './virtual-time.js';

/** Far from the ids of the clock that ours replaces, which may have timers of its own. */
const FIRST_ID = 2e12;
const FRAME_MS = 16;
const IDLE_PERIOD_MS = 50;
const CLEARING = ['Timeout', 'Interval', 'Immediate'].map((name) => `clear${name}`);
const CANCELLING = ['cancelAnimationFrame', 'cancelIdleCallback'];

type Faked = { clock?: Record<string, unknown> } | undefined;
type TaskOptions = { delay?: number; signal?: AbortSignal };

/** Replaces the timer functions, over whatever clock the test has. Returns the undo. */
export function patchTimers(time: VirtualTime, testClock: TestClock): () => void {
  const global = globalThis as Partial<Global> & { scheduler?: object };
  /** The stand-in that is being called, where a timer's stack is to be cut. */
  let entry: Callback | undefined;
  const { functions, postTask, timeoutSignal } = timerFunctions(time, () => entry);
  const present = Object.entries(functions).filter(([name]) => Reflect.get(global, name));
  // A library that loads during a run may keep its copy for good, which `replaceFunction` allows for.
  const timerUndos = present.map(([name, virtual]) =>
    replaceFunction(globalThis, name, (standIn) => {
      const replacement: Callback = (...args) => {
        entry = standIn as Callback;
        return virtual(...args);
      };
      return Object.assign(replacement, virtual);
    }),
  );
  return combineUndos([
    ...timerUndos,
    ...present.map(([name, virtual]) => divertCopies(testClock, name, virtual)),
    replaceMembers(global.AbortSignal ?? {}, { timeout: timeoutSignal }),
    replaceMembers(global.scheduler && 'postTask' in global.scheduler ? global.scheduler : {}, {
      postTask,
      yield: () => postTask(() => {}),
    }),
    unfake(globalThis, 'queueMicrotask'),
    unfake(global.process ?? {}, 'nextTick'),
  ]);
}

/** Code may have copied a function of the test's fake clock. Such a copy calls the clock's method of that name. */
function divertCopies({ sinon }: TestClock, name: string, virtual: Callback): Undo {
  const clears = CLEARING.includes(name) || CANCELLING.includes(name);
  return intercept<Callback>(sinon ?? {}, name, 'virtual time', (original, self, args) =>
    clears && !isVirtualHandle(args[0]) ? Reflect.apply(original, self, args) : virtual(...args),
  );
}

function isVirtualHandle(handle: unknown): boolean {
  return handle instanceof Timer || (typeof handle !== 'object' && Number(handle) > FIRST_ID);
}

interface TimerFunctions {
  functions: Record<string, Callback>;
  postTask(callback: () => unknown, options?: TaskOptions): Promise<unknown>;
  timeoutSignal(milliseconds: number): AbortSignal;
}

function timerFunctions(time: VirtualTime, entry: () => Callback | undefined): TimerFunctions {
  // Node's timers are objects, and a browser's are numbers. Ours are whichever the platform's are.
  const probe = setTimeout(() => {});
  clearTimeout(probe);
  const byId = new Map<number, Timer>();
  const ids = new WeakMap<Timer, number>();
  let lastId = FIRST_ID;
  let runNumber = 0;
  let lastIdle = { runNumber, time: 0 };

  function numberOf(timer: Timer): number {
    if (runNumber !== time.runNumber) byId.clear();
    runNumber = time.runNumber;
    if (!ids.has(timer)) {
      ids.set(timer, ++lastId);
      byId.set(lastId, timer);
    }
    return ids.get(timer)!;
  }

  function createTimer(
    kind: TimerOrigin['kind'],
    callback: unknown,
    delay: unknown,
    args: unknown[] = [],
  ): Timer {
    return new Timer(time, time.originOf(kind, toDelay(delay), entry()), callback, args, numberOf);
  }

  function handleOf(timer: Timer): unknown {
    // A server's code runs on Node, even where the test's global is a page.
    const isNodes =
      typeof probe === 'object' || (hasNodeHttp() && currentHost()?.kind === 'server');
    return isNodes ? timer : numberOf(timer);
  }

  function createClearFunction(name: string): Callback {
    const original = Reflect.get(globalThis, name) as Callback;
    return (handle) => {
      if (handle instanceof Timer) handle.close();
      else if (isVirtualHandle(handle)) byId.get(Number(handle))?.close();
      else if (handle) original(handle);
    };
  }

  const promisified = (kind: TimerOrigin['kind']): object => ({
    [Symbol.for('nodejs.util.promisify.custom')]: (...args: unknown[]) =>
      new Promise((resolve) =>
        createTimer(kind, resolve, kind === 'timeout' ? args.shift() : 0, args),
      ),
  });
  const timeout: Callback = (run, delay, ...args) =>
    handleOf(createTimer('timeout', run, delay, args));
  const immediate: Callback = (run, ...args) => handleOf(createTimer('task', run, 0, args));
  return {
    functions: {
      setTimeout: Object.assign(timeout, promisified('timeout')),
      setImmediate: Object.assign(immediate, promisified('task')),
      setInterval: (run, delay, ...args) => handleOf(createTimer('interval', run, delay, args)),
      requestAnimationFrame: (run) =>
        numberOf(
          createTimer(
            'frame',
            () => (run as Callback)(performance.now()),
            FRAME_MS - (time.now % FRAME_MS),
          ),
        ),
      requestIdleCallback(run): number {
        const isLoop = lastIdle.runNumber === time.runNumber && lastIdle.time === time.now;
        const fire = (): void => {
          lastIdle = { runNumber: time.runNumber, time: time.now };
          // No time passes inside a task, so the deadline has to run out by being asked for.
          let left = IDLE_PERIOD_MS;
          (run as Callback)({ didTimeout: false, timeRemaining: () => Math.max(0, left--) });
        };
        return numberOf(createTimer('timeout', fire, isLoop ? IDLE_PERIOD_MS : 0));
      },
      ...Object.fromEntries(
        [...CLEARING, ...CANCELLING].map((name) => [name, createClearFunction(name)]),
      ),
    },
    postTask: (callback, { delay = 0, signal } = {}) =>
      new Promise((resolve, reject) => {
        signal?.throwIfAborted();
        const fire = (): void => resolve(new Promise((done) => done(callback())));
        const timer = createTimer(delay ? 'timeout' : 'task', fire, delay);
        signal?.addEventListener('abort', () => {
          timer.close();
          reject(signal.reason);
        });
      }),
    timeoutSignal(milliseconds): AbortSignal {
      const controller = new AbortController();
      const abort = (): void =>
        controller.abort(new DOMException('The operation timed out.', 'TimeoutError'));
      createTimer('limit', abort, milliseconds);
      return controller.signal;
    },
  };
}

/** Brings back the real function where Jest's fake clock has replaced it. Returns the undo. */
function unfake(owner: object, name: string): () => void {
  const real = (Reflect.get(owner, name) as Faked)?.clock?.[`_${name}`];
  if (!real) return () => {};
  return replaceFunction(owner, name, () => real as Callback);
}
