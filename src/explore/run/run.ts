// This folder runs a scenario once, under one schedule. `Run` owns the start and the end of that.
// In between, the simulation's event loop calls `whenIdle()`, and the stepper does the one next thing.
//
// scenario-api.ts is what the scenario calls, task-runner.ts runs the network's tasks, and watchdog.ts
// fails a run that would never end. runner.ts makes one run after another for the search.
import { usageError } from '../../base/errors.js';
import type { Device } from '../../network/device.js';
import type { Scenario } from '../network.js';
import type { LoopClient } from '../simulation/real-work/event-loop.js';
import { createRunParts, type RunParts } from './parts.js';
import type { Outcome, Plan, RunContext } from './plan.js';
import { createScenarioApi } from './scenario-api.js';
import { Stepper } from './stepper.js';

/** One run of a scenario, in a fresh installation. */
export class Run implements LoopClient {
  readonly #context: RunContext;
  readonly #parts: RunParts;
  readonly #stepper: Stepper;
  #phase: 'running' | 'scenario-returned' | 'uninstalled' | 'ended' = 'running';
  #failure: Outcome['failure'];
  #resolveOutcome: ((outcome: Outcome) => void) | undefined;

  constructor(context: RunContext, plan: Plan) {
    const { time, randomness } = context.simulation;
    this.#context = context;
    time.restart(plan.detail === 'report');
    randomness.restart();
    this.#parts = createRunParts(context, plan, (error) => this.fail(error));
    this.#stepper = new Stepper(this.#parts, plan.extraHealingMs);
    randomness.overrideDraws(() => {
      if (this.#stepper.isHealing || this.#isOver) return undefined;
      return this.#parts.injector.atRandomDraw();
    });
  }

  get device(): Device {
    return this.#parts.installation.network.device;
  }

  /** Resolves when the run has ended, whether it has passed or failed. */
  start(scenario: Scenario): Promise<Outcome> {
    return new Promise((resolve) => {
      this.#resolveOutcome = resolve;
      this.#context.simulation.beginRun(this, () => {
        this.#callScenario(scenario).catch((error) => this.fail(error));
      });
    });
  }

  /**
   * Runs no scenario, and only fires `offline` and `online`. A library that listens for those from its
   * import still knows the clients of earlier runs. Here it can let go of them, and harm no real run.
   */
  flushOfflineListeners(): Promise<Outcome> {
    const { page } = this.#parts.effects.devices;
    return this.start(() => {
      page.fire(this.device, 'window', 'offline');
      page.fire(this.device, 'window', 'online');
    });
  }

  /** Only the first failure of a run counts. */
  fail(cause: unknown): void {
    if (this.#isOver) return;
    this.#failure ??= { cause, stamp: this.#parts.installation.network.sequence.stamp() };
  }

  /** Ends the run at once, as when its test has ended. Does nothing to a run that has ended. */
  abort(): void {
    if (this.#phase !== 'ended') this.#end({ wasAborted: true });
  }

  whenIdle(): number | undefined {
    const { installation, invariants, watchdog } = this.#parts;
    if (this.#phase === 'uninstalled') {
      this.#end({ wasAborted: false });
      return undefined;
    }
    if (!this.#failure) {
      if (installation.network.scheduler.isReading) return undefined;
      invariants.checkIfDue();
    }
    if (this.#phase === 'scenario-returned' || this.#failure) {
      if (this.#parts.loop.dependencies.awaitsFirstAnswer) return watchdog.pauseOrGiveUp();
      // The run ends a turn later. A real server reacts to the end of its sockets, and that work
      // must not fall into the next run.
      this.#uninstall();
      return undefined;
    }
    if (!this.#stepper.step()) return this.#pauseOrGiveUp();
    watchdog.noteProgress();
    return undefined;
  }

  get #isOver(): boolean {
    return this.#phase === 'uninstalled' || this.#phase === 'ended';
  }

  #pauseOrGiveUp(): number {
    try {
      return this.#parts.watchdog.pauseOrGiveUp();
    } catch (error) {
      throw this.#stepper.unsettledPromiseError() ?? error;
    }
  }

  /** Only at its end does a run know whether a fault at a device's start could make a difference. */
  #withdrawUselessStarts(): void {
    const { cursor, effects } = this.#parts;
    const { devices } = effects;
    const isUnnamedInUse = devices.isInUse(devices.unnamed);
    cursor.withdrawFaultPoints(({ series, subjectNumber }) => {
      if (series !== 'start') return false;
      const isUnused = subjectNumber === devices.unnamed.number && !isUnnamedInUse;
      return isUnused || !this.#stepper.hasAllowedFaults;
    });
  }

  async #callScenario(scenario: Scenario): Promise<void> {
    const { injector, effects } = this.#parts;
    injector.atDeviceStart(effects.devices.unnamed);
    await scenario(createScenarioApi(this.#parts, this.#stepper));
    if (this.#stepper.isTimePassing) {
      throw usageError(
        'the scenario ended while time was passing. Await network.run() and heal().',
      );
    }
    if (this.#phase === 'running') this.#phase = 'scenario-returned';
  }

  #uninstall(): void {
    if (this.#isOver) return;
    // A change of clocks, or a call that never answered, explains whatever else has gone wrong in the run.
    const { clockGuard, loop } = this.#parts;
    const refusal = clockGuard.refusal(this.#failure?.cause) ?? loop.dependencies.failure;
    if (refusal) {
      this.#failure = undefined;
      this.fail(refusal);
    }
    this.#phase = 'uninstalled';
    this.#context.installer.uninstallRun();
  }

  #end({ wasAborted }: { wasAborted: boolean }): void {
    const { cursor, subjects, log, time, firstSocketWait } = this.#parts;
    this.#uninstall();
    this.#withdrawUselessStarts();
    this.#phase = 'ended';
    this.#context.simulation.endRun();
    this.#resolveOutcome?.({
      cursor,
      channels: subjects.channels,
      log,
      start: time.start,
      runUpToCalls: this.#stepper.runUpToCalls,
      finalHealsMs: this.#stepper.finalHealsMs,
      failure: this.#failure,
      wasFirstSocketLate: firstSocketWait.wasUseful,
      wasAborted,
    });
  }
}
