// The functions that tell the time, on the virtual clock.
import { combineUndos } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { divertSources } from '../../../platform/clock/sources.js';
import { copyClockMark, replaceAccessor, replaceMembers } from '../../../platform/patch.js';
import type { TestClock } from './test-clock.js';
import type { VirtualTime } from './virtual-time.js';

interface Instant {
  toZonedDateTimeISO(zone: unknown): Record<string, () => unknown>;
}
interface TemporalGlobal {
  Now: { timeZoneId(): string };
  Instant: { fromEpochMilliseconds(milliseconds: number): Instant };
}

/** Makes `Date`, `performance.now()` and their like read the virtual clock. Returns the undo. */
export function patchClockReadings(time: VirtualTime, { sinon }: TestClock): () => void {
  const { process, performance } = globalThis as Partial<typeof globalThis>;
  const epochMs = (): number => time.dateNow;
  // The monotonic clocks start ahead of any reading that was taken before the search.
  const hrtimeStartMs = ((process?.hrtime?.()[0] ?? 0) + 1) * 1000;
  const uptime = Math.ceil(process?.uptime?.() ?? 0);
  const performanceStartMs = nextWholeSecondOfPerformance();
  let isOver = false;
  const VirtualDate = createDateClass(() => (isOver ? Date.now() : epochMs()));
  const undo = combineUndos([
    divertSources({
      'Date.now': epochMs,
      'performance.now': () => performanceStartMs + time.monotonicNow,
      'process.uptime': () => uptime + time.monotonicNow / 1000,
      'hrtime.bigint': () => BigInt(hrtimeStartMs + time.monotonicNow) * 1_000_000n,
      'process.hrtime'(_, __, [since = [0, 0]]: [number, number][]): number[] {
        const nanoseconds = (hrtimeStartMs + time.monotonicNow - since[0] * 1000) * 1e6 - since[1];
        const seconds = Math.floor(nanoseconds / 1e9);
        const isExact = since[0] === 0 && since[1] === 0;
        return [seconds, isExact ? (time.monotonicNow % 1000) * 1e6 : nanoseconds - seconds * 1e9];
      },
    }),
    replaceMembers(Date.prototype, { constructor: VirtualDate }),
    replaceMembers(globalThis, { Date: VirtualDate }),
    replaceMembers(performance ?? {}, { timeOrigin: time.start - performanceStartMs }),
    patchTemporal(epochMs),
    // Copies of a fake clock's `Date` and `Date.now` read this field.
    replaceAccessor(sinon ?? {}, 'now', { get: epochMs, set() {} }),
  ]);
  return () => {
    isOver = true;
    undo();
  };
}

/** Never 0, which some caches take for "not set". Under jsdom, the page and Node each have a `performance`. */
function nextWholeSecondOfPerformance(): number {
  const { performance } = globalThis as Partial<typeof globalThis>;
  const timing = nodeModule<typeof import('node:perf_hooks')>('node:perf_hooks');
  const latestMs = Math.max(performance?.now() ?? 0, timing?.performance.now() ?? 0);
  return (Math.floor(latestMs / 1000) + 1) * 1000;
}

function createDateClass(now: () => number): unknown {
  const OriginalDate = Date;
  function VirtualDate(...args: unknown[]): unknown {
    if (!new.target) return new OriginalDate(now()).toString();
    return Reflect.construct(OriginalDate, args.length > 0 ? args : [now()], new.target);
  }
  // Libraries such as Mongoose know a type by its name.
  Object.defineProperties(VirtualDate, { name: { value: 'Date' }, length: { value: 7 } });
  const { prototype, parse, UTC } = OriginalDate;
  return copyClockMark(OriginalDate, Object.assign(VirtualDate, { prototype, parse, UTC, now }));
}

function patchTemporal(epochMs: () => number): () => void {
  const { Temporal } = globalThis as { Temporal?: TemporalGlobal };
  if (!Temporal) return () => {};
  const instant = (): Instant => Temporal.Instant.fromEpochMilliseconds(epochMs());
  const zoned = (zone = Temporal.Now.timeZoneId()): Record<string, () => unknown> =>
    instant().toZonedDateTimeISO(zone);
  const plain = ['DateTime', 'Date', 'Time'].map((part) => [
    `plain${part}ISO`,
    (zone?: string) => zoned(zone)[`toPlain${part}`]!(),
  ]);
  return replaceMembers(Temporal.Now, {
    instant,
    zonedDateTimeISO: zoned,
    ...Object.fromEntries(plain),
  });
}
