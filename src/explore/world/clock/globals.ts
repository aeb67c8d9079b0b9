// Lays the virtual clock over whatever clock the test has.
import type { Global } from '../../../base/global.js';
import { shadow } from '../../../base/shadow.js';
import { Timer, type Callback, type TimerKind } from './timer.js';
import type { VirtualTime } from './virtual-time.js';

/** Far from the ids of the clock beneath, which may have timers of its own. */
const FIRST_ID = 2e12;
const FRAME = 16;

type Faked = { clock?: Record<string, unknown> } | undefined;

/** Returns the undo. */
export function layOver(time: VirtualTime): () => void {
  const global = globalThis as Partial<Global>;
  const state = { isOver: false };
  const timers = Object.entries(timerFunctions(time)).flatMap(([name, virtual]) => {
    if (!Reflect.get(global, name)) return [];
    // A library that loads during a run may keep its copy for good.
    const standIn = (...args: unknown[]): unknown =>
      state.isOver ? Reflect.get(global, name)(...args) : virtual(...args);
    return [[name, Object.assign(standIn, virtual)]];
  });
  const undos = [
    shadow(globalThis, { ...Object.fromEntries(timers), Date: dateOn(time, state) }),
    shadow(Math, { random: () => time.random() }),
    shadow(global.performance ?? {}, { now: () => time.now }),
    shadow(global.AbortSignal ?? {}, { timeout: timeoutSignal }),
    unfake(globalThis, 'queueMicrotask'),
    unfake(global.process ?? {}, 'nextTick'),
  ];
  return () => {
    state.isOver = true;
    undos.reverse().forEach((undo) => undo());
  };
}

function timerFunctions(time: VirtualTime): Record<string, Callback> {
  const probe = setTimeout(() => {});
  clearTimeout(probe);
  const byId = new Map<number, Timer>();
  const ids = new WeakMap<Timer, number>();
  let [lastId, epoch] = [FIRST_ID, 0];

  function numberOf(timer: Timer): number {
    if (epoch !== time.epoch) byId.clear();
    epoch = time.epoch;
    if (!ids.has(timer)) {
      ids.set(timer, ++lastId);
      byId.set(lastId, timer);
    }
    return ids.get(timer)!;
  }

  function set(kind: TimerKind, ...given: [unknown, unknown, unknown[]]): Timer | number {
    const timer = new Timer(time, kind, given, numberOf);
    return typeof probe === 'object' ? timer : numberOf(timer);
  }

  function clearing(name: string): Callback {
    const beneath = Reflect.get(globalThis, name) as Callback;
    return (handle) => {
      if (handle instanceof Timer) handle.close();
      else if (typeof handle !== 'object' && Number(handle) > FIRST_ID) {
        byId.get(Number(handle))?.close();
      } else if (handle) beneath(handle);
    };
  }

  const promised = (kind: TimerKind): object => ({
    [Symbol.for('nodejs.util.promisify.custom')]: (...args: unknown[]) =>
      new Promise((resolve) => set(kind, resolve, kind === 'timeout' ? args.shift() : 0, args)),
  });
  const timeout: Callback = (callback, delay, ...args) => set('timeout', callback, delay, args);
  const immediate: Callback = (callback, ...args) => set('immediate', callback, 0, args);
  return {
    setTimeout: Object.assign(timeout, promised('timeout')),
    setImmediate: Object.assign(immediate, promised('immediate')),
    setInterval: (callback, delay, ...args) => set('interval', callback, delay, args),
    requestAnimationFrame(callback): number {
      const delay = FRAME - (time.now % FRAME);
      return Number(set('timeout', callback, delay, [time.now + delay]));
    },
    ...Object.fromEntries(
      ['clearTimeout', 'clearInterval', 'clearImmediate', 'cancelAnimationFrame'].map((name) => [
        name,
        clearing(name),
      ]),
    ),
  };
}

function dateOn(time: VirtualTime, state: { isOver: boolean }): unknown {
  const Beneath = Date;
  const now = (): number => (state.isOver ? Date.now() : time.start + time.now);
  function VirtualDate(...args: unknown[]): unknown {
    if (!new.target) return new Beneath(now()).toString();
    return Reflect.construct(Beneath, args.length > 0 ? args : [now()], new.target);
  }
  const { prototype, parse, UTC } = Beneath;
  return Object.assign(VirtualDate, { prototype, parse, UTC, now });
}

function timeoutSignal(milliseconds: number): AbortSignal {
  const controller = new AbortController();
  const reason = new DOMException('The operation timed out.', 'TimeoutError');
  setTimeout(() => controller.abort(reason), milliseconds);
  return controller.signal;
}

/** Jest's clock takes these over too, and keeps the real ones. */
function unfake(owner: object, name: string): () => void {
  const real = (Reflect.get(owner, name) as Faked)?.clock?.[`_${name}`];
  return real ? shadow(owner, { [name]: real }) : (): void => {};
}
