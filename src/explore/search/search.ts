import type { Fork } from './choices.js';
import { Frontier, inOrder, shareOf, spreadOut } from './frontier.js';
import type { Settings } from '../options.js';
import { countOf, failureOf, notFitting, notRepeating, warn } from '../report/errors.js';
import type { Outcome } from './run.js';
import type { Choice } from './schedule.js';

/** What `explore()` resolves with. */
export interface ExploreResult {
  /** How many times the scenario ran. */
  runs: number;
  /** False if `maxRuns` left schedules out. */
  complete: boolean;
}

export type Play = (schedule: readonly Choice[]) => Promise<Outcome>;

/**
 * Tries the schedules by their number of faults, so that the first to fail is a smallest one. A moment
 * is no fault, so each run is followed at once by those that return early from it.
 */
export class Search {
  runs = 0;
  readonly #play: Play;
  readonly #settings: Settings;
  #perfect!: Outcome;
  #level = { faults: 0, done: 0, total: 1 };
  #next = new Frontier();

  constructor(play: Play, settings: Settings) {
    this.#play = play;
    this.#settings = settings;
  }

  /** How far it has got. */
  get progress(): string {
    const { faults, done, total } = this.#level;
    const before =
      faults > 0 ? `Every schedule of fewer than ${countOf(faults, 'fault')} passed, and ` : '';
    const all = `${this.#perfect?.returns.length ? 'at least ' : ''}${countOf(total, 'schedule')}`;
    return `${before}${done.toLocaleString('en')} of ${all} with ${faults} passed.`;
  }

  async one(schedule: readonly Choice[]): Promise<ExploreResult> {
    const outcome = await this.#run(schedule);
    if (outcome.choices.made.length < schedule.length) throw notFitting(outcome, schedule);
    if (outcome.failure) throw failureOf(outcome, this.#settings);
    return { runs: 1, complete: true };
  }

  async all(): Promise<ExploreResult> {
    const { faults, shard } = this.#settings;
    const perfect = (this.#perfect = await this.#run([]));
    if (perfect.failure) throw failureOf(perfect, this.#settings);
    this.#warnIfIdle(perfect);
    const { points, moments } = perfect.choices;
    const ownMoments = shareOf(moments, shard).filter(({ kinds }) => kinds.length > 0);
    await this.#passed(shareOf(points, shard), ownMoments);

    for (let count = 1; this.#level.done === this.#level.total; count++) {
      const { forks, total } = this.#next;
      if (count > faults || total === 0) return { runs: this.runs, complete: true };
      this.#level = { faults: count, done: 0, total };
      this.#next = new Frontier();
      await this.#tryAll(forks, perfect.returns.length === 0 && total <= this.#runsLeft);
    }
    return this.#giveUp();
  }

  get #runsLeft(): number {
    return this.#settings.maxRuns - this.runs;
  }

  #run(schedule: readonly Choice[]): Promise<Outcome> {
    this.runs++;
    return this.#play(schedule);
  }

  /** In the scenario's order only if `maxRuns` is sure to leave none of them out. */
  async #tryAll(forks: readonly Fork[], isSureToFit: boolean): Promise<void> {
    for (const [fork, kind] of isSureToFit ? inOrder(forks) : spreadOut(forks)) {
      if (this.#runsLeft <= 0) return;
      const { before, subject, time, turn, extra } = fork;
      const schedule = [...before, { kind, subject, time, turn, extra }];
      const outcome = await this.#run(schedule);
      const { made, points, moments } = outcome.choices;
      if (made[before.length]?.history !== fork.history) throw notRepeating(outcome, schedule);
      if (outcome.failure) throw await this.#confirm(outcome, schedule);
      const early = this.#passed(points, moments);
      if (early) await early;
    }
  }

  #passed(points: readonly Fork[], moments: readonly Fork[]): Promise<void> | undefined {
    const level = this.#level;
    level.done++;
    level.total += moments.length;
    if (level.faults < this.#settings.faults) this.#next.add(points, this.#runsLeft);
    if (moments.length === 0) return undefined;
    const isLastCall = moments[0]!.subject >= this.#perfect.returns.length;
    return this.#tryAll(moments, isLastCall && moments.length <= this.#runsLeft);
  }

  /** A failure is the schedule's doing only if it comes again with it, and not without. */
  async #confirm(outcome: Outcome, schedule: readonly Choice[]): Promise<Error> {
    const again = await this.#run(schedule);
    if (!again.failure || again.choices.made.length < schedule.length) {
      return notRepeating(outcome, schedule);
    }
    const without = await this.#run([]);
    return without.failure || without.choices.history !== this.#perfect.choices.history
      ? notRepeating(without, [])
      : failureOf(outcome, this.#settings);
  }

  #warnIfIdle({ connections, choices }: Outcome): void {
    if (connections.length === 0) {
      warn(
        'no socket was made, so no fault was tried. Start the client inside the scenario. ' +
          'For one built on ws, add the option { install: { node: true } }.',
      );
    } else if (this.#settings.faults > 0 && choices.points.every((it) => !it.kinds.length)) {
      warn('no fault was tried. Await network.run() while a socket is live.');
    }
  }

  #giveUp(): ExploreResult {
    const { faults, done, total } = this.#level;
    const more = faults < this.#settings.faults ? ', and all with more faults' : '';
    warn(
      `stopped at maxRuns, after ${countOf(this.runs, 'run')}. ${this.progress} Left out: ` +
        `the other ${(total - done).toLocaleString('en')}${more}. Raise maxRuns, or shorten the scenario.`,
    );
    return { runs: this.runs, complete: false };
  }
}
