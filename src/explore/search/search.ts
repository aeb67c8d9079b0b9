import type { Settings } from '../options.js';
import { failureOf, notRepeating, warn } from '../report/errors.js';
import { countOf } from '../report/timeline-text.js';
import { Backlog, inOrder, shareOf, spreadOut, type Branch } from './candidate-queue.js';
import type { Fork } from '../schedule/cursor.js';
import { Ranking } from './ranking.js';
import type { Outcome } from '../run/run.js';
import type { Runner } from '../run/runner.js';
import { choose, countFaults } from '../schedule/schedule.js';

/** To judge `maxTime` the same way on every machine: the runs a millisecond that a slow one makes, and that none exceeds. */
const [SLOW, FASTEST] = [0.1, 5];

/** Under `maxTime`, a smaller failure is looked for in so many runs, or as many as it took to find this one. */
const SHRINKING = 100;

/**
 * Tries the schedules by their number of faults, so that the first to fail is a smallest one. A moment
 * is no fault. Where a limit is in reach it tries the likeliest first, and shrinks what it finds.
 */
export class Search {
  readonly #runner: Runner;
  readonly #settings: Settings;
  readonly #ranking: Ranking;
  /** By their number of faults. */
  readonly #levels = [new Backlog()];
  #perfect: Outcome | undefined;
  /** The most faults that a schedule may still have. */
  #most: number;

  constructor(runner: Runner) {
    this.#runner = runner;
    this.#settings = runner.stage.settings;
    this.#ranking = new Ranking(runner.stage.menu.size);
    this.#most = this.#settings.faults;
    this.#levels[0]!.expect(1);
  }

  /** How far it has got. */
  get progress(): string {
    const faults = this.#lowestUnfinished ?? this.#levels.length - 1;
    const { done, total } = this.#levels[faults]!;
    const before =
      faults > 0 ? `Every schedule of fewer than ${countOf(faults, 'fault')} passed, and ` : '';
    const more = this.#doneAbove(faults);
    return (
      `${before}${done.toLocaleString('en')} of ${this.#atLeast}${countOf(total, 'schedule')} with ${faults} passed.` +
      (more > 0 ? ` So did ${more.toLocaleString('en')} with more.` : '')
    );
  }

  /** Returns whether it was complete. */
  async all(): Promise<boolean> {
    const { shard, faults } = this.#settings;
    const perfect = (this.#perfect = await this.#runner.play([]));
    if (perfect.failure) throw failureOf(await this.#runner.inFull(perfect), this.#settings);
    const { points, moments } = perfect.choices;
    this.#keep(perfect, shareOf(points, shard), shareOf(moments, shard));

    let failure: Outcome | undefined;
    for (
      let count = 0;
      !failure && count < this.#levels.length && this.#isInOrder(count);
      count++
    ) {
      const isMixed = count > 0 ? perfect.calls > 0 : perfect.calls > 1;
      failure = await this.#tryAll(this.#levels[count]!.takeAll(), isMixed);
    }
    if (!failure) {
      failure = await this.#tryLikeliest();
      if (failure) failure = await this.#shrink(failure);
    }
    if (failure) throw await this.#confirm(failure);
    if (faults > 0 || perfect.connections.length === 0) this.#warnOfUntried(perfect);
    const isComplete = this.#lowestUnfinished === undefined;
    if (!isComplete) this.#warnOfLimit();
    return isComplete;
  }

  get #lowestUnfinished(): number | undefined {
    const at = this.#levels.findIndex(({ done, total }) => done < total);
    return at < 0 ? undefined : at;
  }

  /** Each run of a scenario with a `runUpTo()` shows further moments. */
  get #atLeast(): string {
    return this.#perfect?.calls ? 'at least ' : '';
  }

  #doneAbove(faults: number): number {
    return this.#levels.slice(faults + 1).reduce((sum, { done }) => sum + done, 0);
  }

  /** Whether no limit is in reach of the schedules with so many faults. */
  #isInOrder(count: number): boolean {
    const { maxTime, isAll, faults } = this.#settings;
    const { done, total } = this.#levels[count]!;
    const room = Math.min(this.#runner.runsLeft, maxTime * SLOW);
    const moments = 1 + this.#perfect!.choices.moments.length / 2;
    if (count > 0 && this.#lowestUnfinished !== count) return false;
    if (count > 0 || !(isAll || maxTime < Infinity)) {
      return (total - done) * (count ? moments : 1) <= room;
    }
    let whole = moments;
    for (let each = 1; each <= faults; each++) whole *= (this.#levels[1]?.total ?? 0) / each;
    return Math.max(whole, moments * (1 + (this.#levels[1]?.total ?? 0))) <= room;
  }

  /** Counts a run that has passed, and keeps what follows from it. */
  #keep(outcome: Outcome, points: readonly Fork[], moments: readonly Fork[]): void {
    const count = countFaults(outcome.choices.schedule);
    const room = Math.min(this.#runner.runsLeft, this.#settings.maxTime * FASTEST);
    const weightOf = this.#ranking.weigh(outcome);
    const level = this.#levels[count]!;
    level.pass();
    moments.forEach((fork, at) => level.add(fork, weightOf(fork, at), room));
    if (count >= this.#most || points.length === 0) return;
    const next = (this.#levels[count + 1] ??= new Backlog());
    points.forEach((fork, at) => next.add(fork, weightOf(fork, at), room));
  }

  /** Returns the run, unless it never came to its last place. */
  async #try([fork, fault]: Branch): Promise<Outcome | undefined> {
    const schedule = [...fork.before, choose(fork, fault)];
    const isLast = countFaults(schedule) >= this.#most && this.#perfect!.calls === 0;
    const outcome = await this.#runner.play(schedule, isLast ? 'verdict' : 'points');
    if (outcome.choices.made[fork.before.length] === fork.history) return outcome;
    // A number that a library draws as it loads is drawn only once.
    if (fork.on !== 'm') throw notRepeating(outcome);
    this.#levels[countFaults(schedule)]!.pass();
    return undefined;
  }

  /** Each run is followed at once by those that return early from it. Returns the first that fails. */
  async #tryAll(forks: readonly Fork[], isMixed: boolean): Promise<Outcome | undefined> {
    for (const branch of isMixed ? spreadOut(forks) : inOrder(forks)) {
      if (this.#runner.limit) break;
      const outcome = await this.#try(branch);
      if (!outcome) continue;
      if (outcome.failure) return outcome;
      const { points, moments, schedule } = outcome.choices;
      this.#keep(outcome, points, []);
      if (moments.length === 0) continue;
      this.#levels[countFaults(schedule)]!.expect(moments.length);
      const failure = await this.#tryAll(moments, moments[0]!.subject < this.#perfect!.calls);
      if (failure) return failure;
    }
    return undefined;
  }

  async #tryLikeliest(mostRuns = Infinity): Promise<Outcome | undefined> {
    const runner = this.#runner;
    for (let turn = 0; turn < mostRuns && !runner.limit; turn++) {
      const open = this.#levels.filter(
        ({ leads }, count) => leads.length > 0 && count <= this.#most,
      );
      if (open.length === 0) break;
      // Those with the fewest faults get two runs in three, and all that they need to be finished.
      const isPressed = open[0]!.total - open[0]!.done >= runner.runsLeft;
      let at = 0;
      for (let rest = turn + 1; rest % 3 === 0 && at < open.length - 1 && !isPressed; rest /= 3) {
        at++;
      }
      const outcome = await this.#try(this.#ranking.pick(open[at]!));
      if (outcome?.failure) return outcome;
      if (outcome) this.#keep(outcome, outcome.choices.points, outcome.choices.moments);
    }
    return undefined;
  }

  /** Leaves out each choice in turn, and then goes on among the schedules with fewer faults. */
  async #shrink(failure: Outcome): Promise<Outcome> {
    const runner = this.#runner;
    const { schedule } = failure.choices;
    for (let at = 0; at < schedule.length && schedule.length > 1; at++) {
      const outcome = await runner.play(schedule.toSpliced(at, 1));
      if (outcome.failure && outcome.choices.fits) return this.#shrink(outcome);
    }
    this.#most = countFaults(schedule) - 1;
    this.#ranking.suspect(schedule.map(({ kind }) => kind));
    const isTimed = this.#settings.maxTime < Infinity;
    const smaller = await this.#tryLikeliest(isTimed ? Math.max(SHRINKING, runner.runs) : Infinity);
    return smaller ? this.#shrink(smaller) : failure;
  }

  /** A failure is the schedule's doing only if it comes again with it, and not without. */
  async #confirm(outcome: Outcome): Promise<Error> {
    const again = await this.#runner.play(outcome.choices.schedule, 'report');
    if (!again.failure || !again.choices.fits) return notRepeating(outcome);
    const without = await this.#runner.play([]);
    return without.failure || without.choices.history !== this.#perfect!.choices.history
      ? notRepeating(without)
      : failureOf(again, this.#settings);
  }

  #warnOfUntried({ connections, choices }: Outcome): void {
    const { kinds = [], isAll } = this.#settings;
    if (connections.length === 0 && choices.points.length === 0) {
      warn(
        'no socket was made, so no fault was tried. Start the client inside the scenario. ' +
          'For one built on ws, add the option { install: { node: true } }.',
      );
      return;
    }
    const unfitted = isAll ? [] : this.#runner.stage.menu.neverFitted(kinds);
    for (const { name, needs } of unfitted) {
      warn(`the kind '${name}' was never tried. It needs ${needs}.`);
    }
    if (choices.points.length === 0) {
      warn('no fault was tried. Await network.run() while a socket is live.');
    } else if (connections.length === 0 && !choices.points.some(({ on }) => on === 'x')) {
      warn(
        'no socket was made, so no connection had a fault. Start the client inside the scenario.',
      );
    }
  }

  #warnOfLimit(): void {
    const faults = this.#lowestUnfinished!;
    const { done, total } = this.#levels[faults]!;
    const { runs, limit = 'maxRuns' } = this.#runner;
    const above = this.#levels.slice(faults + 1).reduce((sum, it) => sum + it.total - it.done, 0);
    const more = this.#doneAbove(faults) > 0 ? `at least ${above.toLocaleString('en')}` : 'all';
    warn(
      `stopped at ${limit}, after ${countOf(runs, 'run')}. ${this.progress} Left out: ` +
        `${this.#atLeast}the other ${(total - done).toLocaleString('en')}` +
        `${faults < this.#most ? `, and ${more} with more faults` : ''}. Raise ${limit}, or shorten the scenario.`,
    );
  }
}
