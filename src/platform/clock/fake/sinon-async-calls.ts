// The async calls of @sinonjs/fake-timers give other work one turn of the event loop between two
// timers, and a server needs a turn for each step. These patches make them wait for as long as it takes.
// Jest's and Vitest's calls, such as advanceTimersByTimeAsync(), end in the same four.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { intercept } from '../../patch.js';
import type { SinonClock } from './sinon-clock.js';
import { timerByTimer } from './timer-by-timer.js';

/** What a clock should wait for before it runs a timer. */
export interface OtherWork {
  isBusy(): boolean;
  untilIdle(): Promise<void>;
}

type Pause = () => Promise<void>;
type Original = () => Promise<number>;
type AsyncCall = (original: Original, pause: Pause, argument: unknown) => Promise<number>;

const PURPOSE = 'wait between timers';

/** `watchWork` is called once for each async call, and once for the mode in which the clock moves by itself. */
export function waitBetweenTimers(clock: SinonClock, watchWork: () => OtherWork): Undo {
  const calls: Record<string, AsyncCall> = {
    tickAsync: (original, pause, duration) => tick(clock, original, pause, duration),
    runAllAsync: (_, pause) => runAll(clock, pause),
    nextAsync: betweenPauses,
    // The library's own runToLastAsync() moves the clock through tickAsync().
    runToLastAsync: betweenPauses,
  };
  const undos = Object.entries(calls).map(([name, call]) =>
    intercept(clock.identity, name, PURPOSE, async (original, self, args) => {
      const callOriginal = (): Promise<number> => Reflect.apply(original, self, args);
      const resume = clock.pauseAutoTick();
      try {
        return await call(callOriginal, pauseFor(watchWork(), clock), args[0]);
      } finally {
        resume();
      }
    }),
  );
  return combineUndos([...undos, holdAutoTick(clock, watchWork)]);
}

/** Without `setImmediate` the library pauses for a real timer, which a test may rely on, as for React to render. */
function pauseFor(work: OtherWork, clock: SinonClock): Pause {
  const { _setTimeout: setRealTimeout } = clock.identity;
  return async () => {
    if (setRealTimeout && !('setImmediate' in globalThis)) {
      await new Promise<void>((resolve) => setRealTimeout(resolve));
    }
    await work.untilIdle();
  };
}

async function betweenPauses(original: Original, pause: Pause): Promise<number> {
  await pause();
  const now = await original();
  await pause();
  return now;
}

/** As the library's own, it goes on after a timer has thrown, and rejects with the first error. */
async function tick(
  clock: SinonClock,
  original: Original,
  pause: Pause,
  duration: unknown,
): Promise<number> {
  const milliseconds = toMilliseconds(duration);
  if (milliseconds === undefined) return betweenPauses(original, pause);
  const errors: unknown[] = [];
  const move = timerByTimer(clock, milliseconds, (error) => errors.push(error));
  try {
    while (!move.next().done) await pause();
  } finally {
    move.return(undefined);
  }
  if (errors.length > 0) throw errors[0];
  return clock.identity.now;
}

async function runAll(clock: SinonClock, pause: Pause): Promise<number> {
  const { loopLimit } = clock.identity;
  for (let count = 0; count < loopLimit; count++) {
    await pause();
    if (clock.msToNextTimer() === Infinity) return clock.identity.now;
    clock.identity.next();
  }
  // A test may expect this error, so the words are the library's.
  throw new Error(`Aborting after running ${loopLimit} timers, assuming an infinite loop!`);
}

/** Reads a number, "hh:mm:ss" or a `Temporal.Duration`. Anything else is left for the library to judge. */
function toMilliseconds(duration: unknown): number | undefined {
  if (typeof duration === 'number') {
    return Number.isFinite(duration) && duration >= 0 ? duration : undefined;
  }
  if (typeof duration === 'string' && /^([0-5]\d:){0,2}[0-5]?\d$/.test(duration)) {
    return 1000 * duration.split(':').reduce((seconds, part) => seconds * 60 + Number(part), 0);
  }
  try {
    const temporal = duration as { total(options: { unit: string }): number };
    return toMilliseconds(temporal.total({ unit: 'millisecond' }));
  } catch {
    return undefined;
  }
}

/** A clock that moves by itself calls `next()` in a loop. That loop's calls do nothing while there is other work. */
function holdAutoTick(clock: SinonClock, watchWork: () => OtherWork): Undo {
  let work: OtherWork | undefined;
  return intercept(clock.identity, 'next', PURPOSE, (original, self, args) => {
    if (clock.isAutoTicking && isCalledByAutoTick()) {
      work ??= watchWork();
      if (work.isBusy()) return clock.identity.now;
    }
    return Reflect.apply(original, self, args);
  });
}

/** Only the stack tells the loop's call from a test's own, which must run its timer at once. */
function isCalledByAutoTick(): boolean {
  return new Error().stack?.includes('advanceUntilModeChanges') ?? false;
}
