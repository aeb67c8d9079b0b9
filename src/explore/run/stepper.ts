import { usageErrorIn } from '../../base/errors.js';
import { EARLY_RETURN, type Choice } from '../schedule/schedule.js';
import type { ScheduledTimer } from '../simulation/clock/timer-heap.js';
import { HealingPeriod } from './healing-period.js';
import type { RunParts } from './parts.js';
import { TaskRunner } from './task-runner.js';

/** The methods of `Network` that let time pass. */
export type TimeMethod = 'run' | 'runUpTo' | 'heal';

/** How far a call has got that waits for a promise. */
interface PromiseWait {
  readonly startedAt: number;
  timerCount: number;
  isSettled: boolean;
}

/** A call of one of those methods that has not returned. */
interface PendingCall {
  readonly method: TimeMethod;
  /** The virtual time at which the call returns. */
  endsAt: number;
  /** For a `heal(ms)`, whose end can move. */
  readonly healing?: HealingPeriod;
  /** For a call that was given a promise. */
  readonly wait?: PromiseWait;
  /** Set once a `runUpTo()` has had its time, and only waits for a device to wake. */
  awaitsWaking?: boolean;
  /** The schedule's choice to return early, once the run has come to it. */
  earlyReturn?: Choice;
  /** Set if that choice is in a device's sleep, as it can be in a schedule of an earlier release. */
  returnsInSleep?: boolean;
  /** Whether nothing has run since the point at which things went quiet. */
  isQuiet: boolean;
  /** How many connections have had their point at the call's end. */
  finalChannelPoints: number;
  /** Whether the servers and the devices have had their points at the call's end. */
  hasPassedFinalHostPoints: boolean;
  resolve(): void;
}

const RETURN_ACTIONS = [EARLY_RETURN];

/** A promise is taken never to settle after so much time without a fault, or after so many timers. */
const MAX_PROMISE_WAIT_MS = 3_600_000;
const MAX_PROMISE_WAIT_TIMERS = 50_000;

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
  #hasAllowedFaults = false;

  constructor(parts: RunParts, extraHealingMs: number) {
    this.#extraHealingMs = extraHealingMs;
    this.#parts = parts;
    this.#tasks = new TaskRunner(parts, {
      returnIfScheduled: () => this.#returnIfScheduled(),
      beforeTask: () => this.#noteActivity(),
      isUnderBareAwait: () => !this.isTimePassing,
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

  /** Whether the scenario has called `run()` or `runUpTo()`. */
  get hasAllowedFaults(): boolean {
    return this.#hasAllowedFaults;
  }

  /** Resolves when the calls of `step()` have let that much virtual time pass. */
  letTimePass(method: TimeMethod, milliseconds: number): Promise<void> {
    const { time, effects, cursor } = this.#parts;
    if (method !== 'heal') {
      return this.#beginCall(method, { endsAt: time.now + Math.ceil(milliseconds) });
    }
    if (cursor.allApplied) this.finalHealsMs.push(milliseconds);
    const durationMs = Math.ceil(milliseconds + (cursor.allApplied ? this.#extraHealingMs : 0));
    const healing = new HealingPeriod(effects, time.now, durationMs);
    return this.#beginCall(method, { endsAt: time.now + durationMs, healing });
  }

  /** Settles as the promise does, but in a task of its own, so that the scenario goes on on its own device. */
  async letTimePassUntil(method: TimeMethod, awaited: PromiseLike<unknown>): Promise<unknown> {
    const wait = { startedAt: this.#parts.time.now, timerCount: 0, isSettled: false };
    const promise = Promise.resolve(awaited);
    const noteSettled = (): void => {
      wait.isSettled = true;
    };
    promise.then(noteSettled, noteSettled);
    await this.#beginCall(method, { endsAt: Infinity, wait });
    return promise;
  }

  /** What to fail a run with that has nothing more to do, if it is waiting for a promise. */
  unsettledPromiseError(): Error | undefined {
    if (!this.#call?.wait) return undefined;
    return usageErrorIn(
      `network.${this.#call.method}()`,
      'the promise never settles. The code that made it must resolve or reject it even if a connection ' +
        `fails or gets no answer.${this.#parts.installation.waits.explain()}`,
    );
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
    if (this.#call?.wait?.isSettled) {
      this.#finishCall(this.#call);
      return true;
    }
    return this.#fireTimerOfWokenPage() || this.#tasks.runNext() || this.#advanceClock();
  }

  #beginCall(
    method: TimeMethod,
    end: Pick<PendingCall, 'endsAt' | 'healing' | 'wait'>,
  ): Promise<void> {
    const { effects, driver, injector } = this.#parts;
    this.#latestMethod = method;
    this.#parts.coverage?.countTimeCall();
    if (method === 'runUpTo') this.#runUpToCalls++;
    driver.areFaultsAllowed = !this.isHealing;
    if (this.isHealing) {
      effects.beginHealing();
    } else {
      this.#hasAllowedFaults = true;
      injector.atNetwork();
    }
    return new Promise((resolve) => {
      this.#call = {
        method,
        endsAt: end.endsAt,
        healing: end.healing,
        wait: end.wait,
        isQuiet: false,
        finalChannelPoints: 0,
        hasPassedFinalHostPoints: false,
        resolve,
      };
      this.#returnIfScheduled();
    });
  }

  /** A hidden page runs all the timers of one wake-up before any message. Returns whether one was next. */
  #fireTimerOfWokenPage(): boolean {
    const { time, effects } = this.#parts;
    const timer = time.next;
    if (!timer || !effects.devices.of(timer.owner)?.isWokenFor(timer)) return false;
    this.#fireTimerUnlessPreempted(timer);
    return true;
  }

  /** Goes to the next timer, or to the end of the pending call. Returns whether it could. */
  #advanceClock(): boolean {
    const { time, watchdog, firstSocketWait } = this.#parts;
    const call = this.#call;
    const timer = time.next;
    const timerAt = timer?.at ?? Infinity;
    if (timerAt > time.now && this.#parts.loop.dependencies.holdsTime) return false;
    if (call) {
      if (timerAt > time.now && firstSocketWait.takePause()) return false;
      if (call.wait && !this.#admitTimerInWait(call.wait, timerAt)) return false;
      if (call.healing) call.endsAt = call.healing.endGiven(timerAt);
      if (timerAt > time.now && call.endsAt > time.now) this.#goQuiet(call);
      // At the moment of waking, the user acts before the timers that were held back.
      if (timerAt > call.endsAt || (call.awaitsWaking && timerAt === call.endsAt)) {
        this.#reachEnd(call);
        return true;
      }
    } else if (!watchdog.admitTimerInBareAwait(timerAt)) {
      return false;
    }
    time.moveTo(timerAt);
    this.#fireTimerUnlessPreempted(timer!);
    return true;
  }

  #admitTimerInWait(wait: PromiseWait, timerAt: number): boolean {
    const countsFrom = Math.max(wait.startedAt, this.#parts.effects.healingStartsAt);
    wait.timerCount++;
    return (
      timerAt <= countsFrom + MAX_PROMISE_WAIT_MS && wait.timerCount <= MAX_PROMISE_WAIT_TIMERS
    );
  }

  #reachEnd(call: PendingCall): void {
    const { time, effects, driver } = this.#parts;
    time.moveTo(call.endsAt);
    if (this.#injectFaultAtEnd(call)) return;
    const { usersAwayUntil } = effects.devices;
    if (call.method !== 'runUpTo' || usersAwayUntil === 0 || call.returnsInSleep) {
      this.#finishCall(call);
      return;
    }
    // The scenario has not asked for this time, so it has no points.
    driver.areFaultsAllowed = false;
    call.awaitsWaking = true;
    call.endsAt = usersAwayUntil;
  }

  #fireTimerUnlessPreempted(timer: ScheduledTimer): void {
    if (this.#returnIfScheduled() || this.#injectFaultBefore(timer)) return;
    this.#noteActivity();
    this.#parts.time.runNext();
  }

  /** Passes the points before a timer that code has set. Returns whether a fault happened. */
  #injectFaultBefore({ origin, owner }: ScheduledTimer): boolean {
    const { driver, injector, effects } = this.#parts;
    if (!origin || !driver.areFaultsAllowed || injector.isDone) return false;
    if (injector.atHosts(effects.devices.concernedBy(owner, owner))) return true;
    const device = effects.devices.of(owner);
    return device !== undefined && injector.beforeTimer(device, origin);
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
    if (call.method !== 'runUpTo' || call.earlyReturn || call.awaitsWaking) return false;
    const { cursor, time, coverage, effects } = this.#parts;
    const isInSleep = effects.devices.usersAwayUntil > 0;
    const point = cursor.reach('return', this.#runUpToCalls, time.now, details);
    if (cursor.allApplied) {
      if (coverage && !isInSleep) {
        cursor.addBranchPoint(point, RETURN_ACTIONS, coverage.situationOf());
      }
      return false;
    }
    call.earlyReturn = cursor.choiceAt(point);
    if (!call.earlyReturn) return false;
    cursor.markApplied();
    call.returnsInSleep = isInSleep;
    return true;
  }

  /** Gives each subject one last point before the call returns. Returns whether a fault happened. */
  #injectFaultAtEnd(call: PendingCall): boolean {
    const { driver, subjects, injector, effects } = this.#parts;
    if (!driver.areFaultsAllowed || injector.isDone) return false;
    while (call.finalChannelPoints < subjects.channels.length) {
      const channel = subjects.channels[call.finalChannelPoints]!;
      call.finalChannelPoints++;
      if (injector.atChannel(channel, { isExtra: false })) return true;
    }
    if (call.hasPassedFinalHostPoints) return false;
    call.hasPassedFinalHostPoints = true;
    return injector.atHosts(effects.devices.inUse);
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
