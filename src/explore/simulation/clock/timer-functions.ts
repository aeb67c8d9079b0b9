// The functions that set timers, on the virtual clock.
import type { Global } from '../../../base/global.js';
import { replaceMembers } from '../../../platform/shadow.js';
import type { TimerOrigin } from './timer-heap.js';
import { Timer, toDelay, type Callback } from './timer.js';
import type { VirtualTime } from './virtual-time.js';

/** Far from the ids of the clock beneath, which may have timers of its own. */
const FIRST_ID = 2e12;
const FRAME = 16;
const IDLE_PERIOD = 50;
const CLEARING = ['Timeout', 'Interval', 'Immediate'].map((it) => `clear${it}`);
const CANCELLING = ['cancelAnimationFrame', 'cancelIdleCallback'];

type Faked = { clock?: Record<string, unknown> } | undefined;
type TaskOptions = { delay?: number; signal?: AbortSignal };

/** Lays them over whatever clock the test has. Returns the undo. */
export function patchTimers(time: VirtualTime): () => void {
  const global = globalThis as Partial<Global> & { scheduler?: object };
  let isOver = false;
  /** The stand-in that is being called, where a timer's stack is to be cut. */
  let entry: Callback | undefined;
  const { functions, postTask, timeoutSignal } = timerFunctions(time, () => entry);
  const standIns = Object.entries(functions).flatMap(([name, virtual]) => {
    if (!Reflect.get(global, name)) return [];
    // A library that loads during a run may keep its copy for good.
    const standIn = (...args: unknown[]): unknown =>
      isOver ? Reflect.get(global, name)(...args) : ((entry = standIn), virtual(...args));
    return [[name, Object.assign(standIn, virtual)]];
  });
  const undos = [
    replaceMembers(globalThis, Object.fromEntries(standIns)),
    replaceMembers(global.AbortSignal ?? {}, { timeout: timeoutSignal }),
    replaceMembers(global.scheduler && 'postTask' in global.scheduler ? global.scheduler : {}, {
      postTask,
      yield: () => postTask(() => {}),
    }),
    unfake(globalThis, 'queueMicrotask'),
    unfake(global.process ?? {}, 'nextTick'),
  ];
  return () => {
    isOver = true;
    undos.reverse().forEach((undo) => undo());
  };
}

interface TimerFunctions {
  functions: Record<string, Callback>;
  postTask(callback: () => unknown, options?: TaskOptions): Promise<unknown>;
  timeoutSignal(milliseconds: number): AbortSignal;
}

function timerFunctions(time: VirtualTime, entry: () => Callback | undefined): TimerFunctions {
  const probe = setTimeout(() => {});
  clearTimeout(probe);
  const byId = new Map<number, Timer>();
  const ids = new WeakMap<Timer, number>();
  let [lastId, epoch] = [FIRST_ID, 0];
  let lastIdle = { epoch, time: 0 };

  function numberOf(timer: Timer): number {
    if (epoch !== time.runNumber) byId.clear();
    epoch = time.runNumber;
    if (!ids.has(timer)) {
      ids.set(timer, ++lastId);
      byId.set(lastId, timer);
    }
    return ids.get(timer)!;
  }

  function make(
    kind: TimerOrigin['kind'],
    callback: unknown,
    delay: unknown,
    args: unknown[] = [],
  ): Timer {
    return new Timer(time, time.originOf(kind, toDelay(delay), entry()), callback, args, numberOf);
  }
  const handleOf = (timer: Timer): unknown => (typeof probe === 'object' ? timer : numberOf(timer));

  function clearing(name: string): Callback {
    const beneath = Reflect.get(globalThis, name) as Callback;
    return (handle) => {
      if (handle instanceof Timer) handle.close();
      else if (typeof handle !== 'object' && Number(handle) > FIRST_ID) {
        byId.get(Number(handle))?.close();
      } else if (handle) beneath(handle);
    };
  }

  const promised = (kind: TimerOrigin['kind']): object => ({
    [Symbol.for('nodejs.util.promisify.custom')]: (...args: unknown[]) =>
      new Promise((resolve) => make(kind, resolve, kind === 'timeout' ? args.shift() : 0, args)),
  });
  const timeout: Callback = (run, delay, ...args) => handleOf(make('timeout', run, delay, args));
  const immediate: Callback = (run, ...args) => handleOf(make('task', run, 0, args));
  return {
    functions: {
      setTimeout: Object.assign(timeout, promised('timeout')),
      setImmediate: Object.assign(immediate, promised('task')),
      setInterval: (run, delay, ...args) => handleOf(make('interval', run, delay, args)),
      requestAnimationFrame: (run) =>
        numberOf(make('frame', () => (run as Callback)(time.now), FRAME - (time.now % FRAME))),
      requestIdleCallback(run): number {
        const isLoop = lastIdle.epoch === time.runNumber && lastIdle.time === time.now;
        const ring = (): void => {
          lastIdle = { epoch: time.runNumber, time: time.now };
          // No time passes inside a task, so the deadline has to run out by being asked for.
          let left = IDLE_PERIOD;
          (run as Callback)({ didTimeout: false, timeRemaining: () => Math.max(0, left--) });
        };
        return numberOf(make('timeout', ring, isLoop ? IDLE_PERIOD : 0));
      },
      ...Object.fromEntries([...CLEARING, ...CANCELLING].map((name) => [name, clearing(name)])),
    },
    postTask: (callback, { delay = 0, signal } = {}) =>
      new Promise((resolve, reject) => {
        signal?.throwIfAborted();
        const ring = (): void => resolve(new Promise((done) => done(callback())));
        const timer = make(delay ? 'timeout' : 'task', ring, delay);
        signal?.addEventListener('abort', () => (timer.close(), reject(signal.reason)));
      }),
    timeoutSignal(milliseconds): AbortSignal {
      const controller = new AbortController();
      const abort = (): void =>
        controller.abort(new DOMException('The operation timed out.', 'TimeoutError'));
      make('limit', abort, milliseconds);
      return controller.signal;
    },
  };
}

/** Jest's clock takes these over too, and keeps the real ones. */
function unfake(owner: object, name: string): () => void {
  const real = (Reflect.get(owner, name) as Faked)?.clock?.[`_${name}`];
  return real ? replaceMembers(owner, { [name]: real }) : (): void => {};
}
