import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { MAX_DELAY } from '../../base/test-clock.js';
import type { Scenario } from '../network.js';
import { Run, type Outcome, type Plan, type Stage } from './run.js';
import type { Choice } from '../schedule/schedule.js';

/** The test has ended under a run. */
export class CutShort extends Error {}

/** Plays one schedule after another, and keeps count against the limits. */
export class Runner {
  runs = 0;
  readonly stage: Stage;
  readonly #scenario: Scenario;
  readonly #cancel: Cancel | undefined;
  #isOutOfTime = false;
  #run: Run | undefined;
  #awaitsSocket = true;

  constructor(stage: Stage, scenario: Scenario) {
    this.stage = stage;
    this.#scenario = scenario;
    const { maxTime } = stage.settings;
    if (maxTime <= MAX_DELAY) this.#cancel = afterDelay(maxTime, () => (this.#isOutOfTime = true));
  }

  get runsLeft(): number {
    return this.stage.settings.maxRuns - this.runs;
  }

  /** The option that has ended the search, if one has. */
  get limit(): 'maxRuns' | 'maxTime' | undefined {
    if (this.runsLeft <= 0) return 'maxRuns';
    return this.#isOutOfTime ? 'maxTime' : undefined;
  }

  async play(schedule: readonly Choice[], notes: Plan['notes'] = 'points'): Promise<Outcome> {
    const plan = { schedule, notes, awaitsSocket: this.#awaitsSocket };
    if (this.stage.world.hasWindow && schedule.some(({ kind }) => kind?.name === 'offline')) {
      if ((await (this.#run = new Run(this.stage, plan)).sweep()).cutShort) throw new CutShort();
    }
    this.runs++;
    const outcome = await (this.#run = new Run(this.stage, plan)).play(this.#scenario);
    if (outcome.cutShort) throw new CutShort();
    this.#awaitsSocket = outcome.hasAwaitedSocket;
    return outcome;
  }

  /** A run that has failed, with all that a report can show. */
  async inFull(outcome: Outcome): Promise<Outcome> {
    if (!outcome.log.isAbridged) return outcome;
    const again = await this.play(outcome.choices.schedule, 'report');
    return again.failure && again.choices.fits ? again : outcome;
  }

  stop(): void {
    this.#cancel?.();
    this.#run?.end();
  }
}
