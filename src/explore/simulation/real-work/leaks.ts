import { countOthersTimers } from '../../../base/real-clock.js';

const MAX_TIMER_LINES = 5;

/** A use of something that may take any time. */
interface Use {
  readonly line: string | undefined;
  /** Whether a dependency has turned out to be what the resource is for. */
  isExcused(): boolean;
}

/** What the runs of a search have used, and that could be neither controlled nor waited for. */
export class Leaks {
  /** By what was used, such as "a worker". */
  readonly #uses = new Map<string, Use[]>();
  readonly #realTimerLines = new Set<string>();
  #countRealTimers: (() => number) | undefined;

  addUse(what: string, line: string | undefined, isExcused = (): boolean => false): void {
    if (!this.#uses.has(what)) this.#uses.set(what, []);
    this.#uses.get(what)!.push({ line, isExcused });
  }

  has(what: string): boolean {
    return this.#uses.has(what);
  }

  /** Notes the lines that made real timers which were still pending at the end of a run. */
  addRealTimers(lines: string[]): void {
    for (const line of lines) this.#realTimerLines.add(line);
  }

  /** For a browser, where only the ids of timers show that there are real ones. Later calls do nothing. */
  countRealTimersFromNow(): void {
    this.#countRealTimers ??= countOthersTimers();
  }

  /** One warning for each kind of leak. */
  describe(): string[] {
    const warnings: string[] = [];
    for (const [what, uses] of this.#uses) {
      const use = uses.find(({ isExcused }) => !isExcused());
      if (!use) continue;
      warnings.push(
        `a run used ${what}, which the search cannot control or wait for. A bug that depends on it can be missed. ` +
          `Put a stand-in in its place, such as with network.dependency().${use.line ? `\n    at ${use.line}` : ''}`,
      );
    }
    return warnings.concat(this.#describeRealTimers() ?? []);
  }

  #describeRealTimers(): string | undefined {
    const lines = [...this.#realTimerLines].slice(0, MAX_TIMER_LINES);
    if (lines.length > 0) {
      return (
        'a real timer that a run made was still pending at its end, so what it does was not tried. ' +
        `Use setTimeout there:${lines.map((line) => `\n    at ${line}`).join('')}`
      );
    }
    if (!this.#countRealTimers?.()) return undefined;
    return (
      'a real timer was made during a run, so what it does was not tried. Something has copied setTimeout or ' +
      'setInterval before explore() began, and a browser does not say where. Call the global, or run this test in Node.'
    );
  }
}
