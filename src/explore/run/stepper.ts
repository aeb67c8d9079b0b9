import { EARLY_RETURN, type Choice } from '../schedule/schedule.js';
import type { RunParts } from './parts.js';
import { TaskRunner } from './task-runner.js';

/** The methods of `Network` that let time pass. */
export type TimeMethod = 'run' | 'runUpTo' | 'heal';

/** A call of one of those methods that has not returned. */
interface PendingCall {
  readonly method: TimeMethod;
  /** The virtual time at which the call returns. */
  endsAt: number;
  /** The schedule's choice to return early, once the run has come to it. */
  earlyReturn?: Choice;
  /** Whether nothing has run since the point at which things went quiet. */
  isQuiet: boolean;
  /** How many connections have had their point at the call's end. */
  finalChannelPoints: number;
  /** Whether the servers and the device have had their points at the call's end. */
  hasPassedFinalHostPoints: boolean;
  resolve(): void;
}

const RETURN_ACTIONS = [EARLY_RETURN];

/**
 * Moves a run forward, one thing at a time: a task of the network if there is one, or else the next
 * timer, or else the end of the scenario's call that lets time pass.
 */
export class Stepper {
  /** What was given to each `heal(ms)` after the schedule's last choice. */
  readonly finalHealsMs: number[] = [];
  readonly #parts: RunParts;
  readonly #extraHealingMs: number;
  readonly #tasks: TaskRunner;
  #call: PendingCall | undefined;
  #latestMethod: TimeMethod | undefined;
  #runUpToCalls = 0;

  constructor(parts: RunParts, extraHealingMs: number) {
    this.#extraHealingMs = extraHealingMs;
    this.#parts = parts;
    this.#tasks = new TaskRunner(parts, {
      returnIfScheduled: () => this.#returnIfScheduled(),
      beforeTask: () => this.#noteActivity(),
    });
  }

  get isTimePassing(): boolean {
    return this.#call !== undefined;
  }

  /** True from a call of `heal()` until the next call of `run()` or `runUpTo()`. */
  get isHealing(): boolean {
    return this.#latestMethod === 'heal';
  }

  get runUpToCalls(): number {
    return this.#runUpToCalls;
  }

  /** Resolves when the calls of `step()` have let that much virtual time pass. */
  letTimePass(method: TimeMethod, milliseconds: number): Promise<void> {
    const { time, effects, driver, cursor } = this.#parts;
    this.#latestMethod = method;
    if (method === 'runUpTo') this.#runUpToCalls++;
    driver.areFaultsAllowed = !this.isHealing;
    const startsAt = this.isHealing ? Math.max(time.now, effects.healingStartsAt) : time.now;
    const isFinalHeal = this.isHealing && cursor.allApplied;
    if (isFinalHeal) this.finalHealsMs.push(milliseconds);
    return new Promise((resolve) => {
      this.#call = {
        method,
        endsAt: startsAt + Math.ceil(milliseconds + (isFinalHeal ? this.#extraHealingMs : 0)),
        isQuiet: false,
        finalChannelPoints: 0,
        hasPassedFinalHostPoints: false,
        resolve,
      };
      this.#returnIfScheduled();
    });
  }

  /** Does the one next thing. Returns whether there was any. */
  step(): boolean {
    const { time, watchdog, subjects, effects, coverage } = this.#parts;
    watchdog.countTurn();
    time.endChain();
    subjects.registerNewChannels((channel) => {
      coverage?.watch(channel);
      effects.applyToNewChannel(channel);
    });
    effects.logUnseenCloses();
    return this.#tasks.runNext() || this.#advanceClock();
  }

  /** Goes to the next timer, or to the end of the pending call. Returns whether it could. */
  #advanceClock(): boolean {
    const { time, watchdog, firstSocketWait } = this.#parts;
    const call = this.#call;
    const timer = time.next;
    const timerAt = timer?.at ?? Infinity;
    if (call) {
      if (timerAt > time.now) {
        if (firstSocketWait.takePause()) return false;
        if (call.endsAt > time.now) this.#goQuiet(call);
      }
      if (timerAt > call.endsAt) {
        time.moveTo(call.endsAt);
        if (!this.#injectFaultAtEnd(call)) this.#finishCall(call);
        return true;
      }
    } else if (!watchdog.admitTimerInBareAwait(timerAt)) {
      return false;
    }
    time.moveTo(timerAt);
    this.#fireTimerUnlessPreempted({ isSetByCode: !!timer!.origin });
    return true;
  }

  #fireTimerUnlessPreempted({ isSetByCode }: { isSetByCode: boolean }): void {
    const { time, driver, injector } = this.#parts;
    if (this.#returnIfScheduled()) return;
    if (isSetByCode && driver.areFaultsAllowed && injector.atHosts()) return;
    this.#noteActivity();
    time.runNext();
  }

  /** A task or a timer is about to run. */
  #noteActivity(): void {
    this.#parts.invariants.markDue();
    this.#parts.coverage?.countTask();
    if (this.#call) this.#call.isQuiet = false;
  }

  /** Passes a point at which a `runUpTo()` can return. Returns whether it has. */
  #returnIfScheduled(): boolean {
    const call = this.#call;
    if (!call || !this.#atReturnPoint(call, { isExtra: false })) return false;
    this.#finishCall(call);
    return true;
  }

  /**
   * Passes the return point after the last event of an instant. A `runUpTo()` that returns here ends as
   * a `run()` of that length does, so the points at its end still follow.
   */
  #goQuiet(call: PendingCall): void {
    if (!call.isQuiet && this.#atReturnPoint(call, { isExtra: true })) {
      call.endsAt = this.#parts.time.now;
    }
    call.isQuiet = true;
  }

  /** Returns whether the schedule chooses to return here. Only a `runUpTo()` has such points. */
  #atReturnPoint(call: PendingCall, details: { isExtra: boolean }): boolean {
    if (call.method !== 'runUpTo' || call.earlyReturn) return false;
    const { cursor, time, coverage } = this.#parts;
    const point = cursor.reach('return', this.#runUpToCalls, time.now, details);
    if (cursor.allApplied) {
      cursor.addBranchPoint(point, RETURN_ACTIONS, coverage?.situationOf() ?? 0);
      return false;
    }
    call.earlyReturn = cursor.choiceAt(point);
    if (!call.earlyReturn) return false;
    cursor.markApplied();
    return true;
  }

  /** Gives each subject one last point before the call returns. Returns whether a fault happened. */
  #injectFaultAtEnd(call: PendingCall): boolean {
    const { driver, subjects, injector } = this.#parts;
    if (!driver.areFaultsAllowed) return false;
    while (call.finalChannelPoints < subjects.channels.length) {
      const channel = subjects.channels[call.finalChannelPoints]!;
      call.finalChannelPoints++;
      if (injector.atChannel(channel, { isExtra: false })) return true;
    }
    if (call.hasPassedFinalHostPoints) return false;
    call.hasPassedFinalHostPoints = true;
    return injector.atHosts();
  }

  #finishCall({ method, earlyReturn, resolve }: PendingCall): void {
    const { log, watchdog, driver } = this.#parts;
    if (method === 'runUpTo') log.recordReturn(earlyReturn);
    this.#call = undefined;
    watchdog.resetBareAwait();
    driver.areFaultsAllowed = false;
    resolve();
  }
}
