import type { Undo } from '../../../base/disposer.js';
import { messageOf, usageError } from '../../../base/errors.js';
import { prepareReclaim } from '../../../platform/patch.js';
import { hasLegacyJestClock, sinonClockOf, type SinonClock, type TestClock } from './test-clock.js';

const GLOBAL_NAMES = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'requestAnimationFrame',
  'cancelAnimationFrame',
  'queueMicrotask',
  'Date',
];

/** Jasmine's clock throws this when it finds our timer functions. */
const JASMINE_REFUSAL = /^Jasmine Clock was unable to install/;

/** A function of the simulation's that a scenario may put something over. */
interface Member {
  readonly owner: object;
  readonly name: string;
  readonly value: unknown;
  readonly reclaim: Undo;
}

/**
 * Watches what a scenario puts over the simulation's functions. A spy lasts until the end of its run, so
 * that the next run can make it anew. A fake clock is refused, as the search would not see its timers.
 */
export class ClockGuard {
  readonly #testClock: TestClock;
  readonly #members: Member[];

  /** Call this once the simulation has replaced the globals. */
  constructor(testClock: TestClock) {
    this.#testClock = testClock;
    const { performance, process, crypto } = globalThis as Partial<typeof globalThis>;
    this.#members = [
      ...membersOf(globalThis, GLOBAL_NAMES),
      ...membersOf(Date, ['now']),
      ...membersOf(performance, ['now']),
      ...membersOf(process, ['nextTick']),
      ...membersOf(Math, ['random']),
      ...membersOf(crypto, ['getRandomValues', 'randomUUID']),
    ];
  }

  /** Throws if the scenario has changed the clock. */
  check(): void {
    const refusal = this.refusal();
    if (refusal) throw refusal;
  }

  /** The error for a scenario that has changed the clock, or whose `failure` shows that it has tried to. */
  refusal(failure?: unknown): Error | undefined {
    const hasChanged =
      this.#testClock.wasRemoved ||
      this.#addedSinonClock() ||
      hasLegacyJestClock() ||
      // This is the mark of `mock.timers` in `node:test`.
      'isMock' in Date ||
      (failure !== undefined && JASMINE_REFUSAL.test(messageOf(failure)));
    if (!hasChanged) return undefined;
    return usageError(
      'a fake clock was installed or removed inside the scenario, as by useFakeTimers(). The search has its ' +
        'own clock. Leave that call out, and let time pass with network.run() or network.heal().',
    );
  }

  endRun(): void {
    // A clock that has taken the place of the test's own is left for the test to remove.
    if (this.#testClock.wasRemoved) return;
    this.#addedSinonClock()?.uninstall?.();
    for (const { owner, name, value, reclaim } of this.#members) {
      const current: unknown = Reflect.get(owner, name);
      if (current !== value && isSpy(current)) reclaim();
    }
  }

  #addedSinonClock(): SinonClock | undefined {
    const clocks = [setTimeout, setInterval, Date].map(sinonClockOf);
    return clocks.find((clock) => clock && clock !== this.#testClock.sinon);
  }
}

function membersOf(owner: object | undefined, names: string[]): Member[] {
  if (!owner) return [];
  return names.map((name) => ({
    owner,
    name,
    value: Reflect.get(owner, name),
    reclaim: prepareReclaim(owner, name),
  }));
}

/** Knows the spies of Jest, Vitest and `node:test` by `mock`, Jasmine's by `calls`, and sinon's. */
function isSpy(value: unknown): boolean {
  return (
    typeof value === 'function' &&
    ['mock', 'calls', 'isSinonProxy'].some((key) => Reflect.get(value, key))
  );
}
