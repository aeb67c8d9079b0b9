import type { Settings } from './options.js';
import { countOf, failureOf, notFitting, notRepeating } from './report.js';
import type { Outcome, Point } from './run.js';
import type { Fault } from './schedule.js';

/** What `explore()` resolves with. */
export interface ExploreResult {
  /** How many times the scenario ran. */
  runs: number;
  /** False if `maxRuns` left schedules out. */
  complete: boolean;
}

/** A run that passed, and where a further fault could come. */
interface Parent {
  readonly schedule: readonly Fault[];
  readonly points: readonly Point[];
}

export type Play = (schedule: readonly Fault[]) => Promise<Outcome>;

/** Tries the schedules by their number of faults, so that the first to fail is a smallest one. */
export class Search {
  runs = 0;
  readonly #play: Play;
  readonly #settings: Settings;
  #level = { faults: 0, done: 0, total: 1 };

  constructor(play: Play, settings: Settings) {
    this.#play = play;
    this.#settings = settings;
  }

  /** How far it has got. */
  get progress(): string {
    const { faults, done, total } = this.#level;
    const before =
      faults > 0 ? `Every schedule of fewer than ${countOf(faults, 'fault')} passed, and ` : '';
    return `${before}${done.toLocaleString('en')} of ${countOf(total, 'schedule')} with ${faults} passed.`;
  }

  async one(schedule: readonly Fault[]): Promise<ExploreResult> {
    const outcome = await this.#run(schedule);
    if (outcome.applied.length < schedule.length) throw notFitting(outcome, schedule);
    if (outcome.failure) throw failureOf(outcome, this.#settings);
    return { runs: 1, complete: true };
  }

  async all(): Promise<ExploreResult> {
    const { faults, maxRuns } = this.#settings;
    const perfect = await this.#run([]);
    if (perfect.failure) throw failureOf(perfect, this.#settings);
    if (perfect.connections.length > 0 && perfect.points.length === 0 && faults > 0) {
      console.warn(
        'ws-double: explore(): no fault was tried. Await network.run() while a socket is live.',
      );
    }

    let parents: Parent[] = [{ schedule: [], points: perfect.points }];
    for (let count = 1; count <= faults && parents.length > 0; count++) {
      const total = parents
        .flatMap(({ points }) => points)
        .reduce((sum, it) => sum + it.kinds.length, 0);
      this.#level = { faults: count, done: 0, total };
      const next: Parent[] = [];
      for (const [schedule, history] of childrenOf(parents)) {
        if (this.runs >= maxRuns) return this.#giveUp();
        const outcome = await this.#run(schedule);
        if (outcome.applied[count - 1]?.history !== history) throw notRepeating(outcome, schedule);
        if (outcome.failure) throw await this.#confirm(outcome, schedule, perfect);
        this.#level.done++;
        if (count < faults) next.push({ schedule, points: outcome.points });
      }
      parents = next;
    }
    return { runs: this.runs, complete: true };
  }

  #run(schedule: readonly Fault[]): Promise<Outcome> {
    this.runs++;
    return this.#play(schedule);
  }

  /** A failure is the faults' doing only if it comes again with them, and not without. */
  async #confirm(outcome: Outcome, schedule: readonly Fault[], perfect: Outcome): Promise<Error> {
    const again = await this.#run(schedule);
    if (!again.failure || again.applied.length < schedule.length) {
      return notRepeating(outcome, schedule);
    }
    const without = await this.#run([]);
    const isSame = without.points.at(-1)?.history === perfect.points.at(-1)?.history;
    return without.failure || !isSame
      ? notRepeating(without, [])
      : failureOf(outcome, this.#settings);
  }

  #giveUp(): ExploreResult {
    const { faults, done, total } = this.#level;
    const more = faults < this.#settings.faults ? ', and all with more faults' : '';
    console.warn(
      `ws-double: explore(): stopped at maxRuns, after ${countOf(this.runs, 'run')}. ${this.progress} Left out: ` +
        `the other ${(total - done).toLocaleString('en')}${more}. Raise maxRuns, or shorten the scenario.`,
    );
    return { runs: this.runs, complete: false };
  }
}

function* childrenOf(parents: Parent[]): Generator<[schedule: Fault[], history: number]> {
  for (const { schedule, points } of parents) {
    for (const { kinds, history, ...place } of points) {
      for (const kind of kinds) yield [[...schedule, { ...place, kind }], history];
    }
  }
}
