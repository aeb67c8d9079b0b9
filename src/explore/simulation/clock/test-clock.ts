/** The clock of @sinonjs/fake-timers, which is also Jest's and Vitest's. */
export interface SinonClock {
  /** The names of what it has replaced. Empty once it has been uninstalled. */
  readonly methods?: string[];
  uninstall?(): unknown;
}

interface JestMock {
  _isMockFunction?: boolean;
  mock: { calls: unknown[] };
}

/** The clock that this function belongs to, if it is one of a sinon clock's. */
export function sinonClockOf(member: unknown): SinonClock | undefined {
  return (member as { clock?: SinonClock } | undefined)?.clock;
}

/** Jest's legacy fake timers are plain mocks. Unlike a spy on a timer, they include `nextTick`. */
export function hasLegacyJestClock(): boolean {
  return (
    isJestMock(setTimeout) && isJestMock(setInterval) && isJestMock(globalThis.process?.nextTick)
  );
}

function isJestMock(member: unknown): boolean {
  return Boolean((member as JestMock | undefined)?._isMockFunction);
}

/** The fake clock that the test had when the search began, if it had one. Code may have copied its functions. */
export class TestClock {
  readonly sinon = sinonClockOf(setTimeout) ?? sinonClockOf(Date);
  readonly #legacyTimers = (hasLegacyJestClock() ? [setTimeout, setInterval] : []) as unknown[];
  readonly #legacyCallsBefore = this.#countLegacyCalls();

  get wasRemoved(): boolean {
    return this.sinon?.methods?.length === 0;
  }

  /** Says so if a copy was used that the simulation cannot lead to its own clock. */
  describeLeaks(): string[] {
    if (this.#countLegacyCalls() <= this.#legacyCallsBefore) return [];
    return [
      "a run set a timer on Jest's legacy fake clock, so what that timer does was not tried. Something has " +
        'copied setTimeout or setInterval from that clock. Use the modern fake timers, or none, in this file.',
    ];
  }

  #countLegacyCalls(): number {
    return (this.#legacyTimers as JestMock[]).reduce((sum, { mock }) => sum + mock.calls.length, 0);
  }
}
