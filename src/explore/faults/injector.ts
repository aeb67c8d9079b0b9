import type { Channel } from '../../network/channel.js';
import type { RunLog } from '../report/run-log.js';
import type { Coverage } from '../run/coverage.js';
import type { PointDetails, ScheduleCursor } from '../schedule/cursor.js';
import type { Point } from '../schedule/schedule.js';
import type { VirtualTime } from '../simulation/clock/virtual-time.js';
import type { DependencyCall } from './dependency.js';
import type { FaultEffects } from './effects.js';
import type { EnabledFaults } from './enabled-faults.js';
import type { Kind } from './kinds.js';
import type { RandomDraw, SubjectRegistry, Subjects, SubjectType } from './subjects.js';

export interface InjectorParts {
  readonly time: VirtualTime;
  readonly cursor: ScheduleCursor;
  readonly subjects: SubjectRegistry;
  readonly effects: FaultEffects;
  readonly enabledFaults: EnabledFaults;
  readonly log: RunLog;
  /** Undefined if no later run will branch from this one. */
  readonly coverage: Coverage | undefined;
}

/** A subject at one of its points. */
interface Target<Type extends SubjectType> extends PointDetails {
  readonly type: Type;
  readonly number: number;
  readonly subject: Subjects[Type];
  /** What `Coverage` knows the subject by, if it follows this subject. */
  readonly coverageKey?: unknown;
  /** The subject's name in a report. A connection has none here, as its transcript names it. */
  describe?(): string;
}

/**
 * Applies the faults of one run's schedule. The run calls a method `at...()` at each point, which
 * returns whether a fault has happened there. Once the schedule is used up, the injector records the
 * faults that could happen at each point instead, for later runs to try.
 */
export class FaultInjector {
  readonly #parts: InjectorParts;
  /** The virtual time at which each kind that is the same within an instant was last offered. */
  readonly #lastOfferedAt = new Map<Kind, number>();
  #hasAppliedRandomFault = false;

  constructor(parts: InjectorParts) {
    this.#parts = parts;
  }

  /** Whether the remaining points are of no use: there is no fault to apply, and none to record. */
  get isDone(): boolean {
    return !this.#parts.coverage && this.#parts.cursor.allApplied;
  }

  atChannel(channel: Channel, { isExtra }: { isExtra: boolean }): boolean {
    const { effects, subjects } = this.#parts;
    if (!effects.canFail(channel)) return false;
    return this.#atPoint({
      type: 'connection',
      number: subjects.numberOf(channel),
      subject: channel,
      coverageKey: channel,
      isExtra,
      // Only the number of entries is compared, as messages may hold ids that differ between runs.
      state: channel.history.entries.length,
    });
  }

  atDependencyCall(call: DependencyCall): boolean {
    if (!call.canFail) return false;
    return this.#atPoint({
      type: 'dependency',
      number: call.dependencyNumber,
      subject: call,
      coverageKey: call.dependencyNumber,
      describe: () => this.#parts.log.describeCallInFlight(call),
    });
  }

  /** Passes one point for each server, and then one for the device. */
  atHosts(): boolean {
    return this.#atServers() || this.#atDevice();
  }

  /** Returns the number that this call of `Math.random()` must give, if a fault has chosen one. */
  atRandomDraw(): number | undefined {
    // A run has at most one `random` fault.
    if (!this.#parts.enabledFaults.has('random') || this.#hasAppliedRandomFault) return undefined;
    const draw: RandomDraw = {};
    this.#hasAppliedRandomFault = this.#atPoint({
      type: 'random',
      number: 1,
      subject: draw,
      describe: () => 'Math.random()',
    });
    return draw.result;
  }

  #atServers(): boolean {
    const { enabledFaults, subjects } = this.#parts;
    if (!enabledFaults.has('server')) return false;
    return subjects.servers.some((server, index) =>
      this.#atPoint({
        type: 'server',
        number: index + 1,
        subject: server,
        describe: () => server.description,
      }),
    );
  }

  #atDevice(): boolean {
    const { enabledFaults, effects } = this.#parts;
    if (!enabledFaults.has('device')) return false;
    return this.#atPoint({
      type: 'device',
      number: 1,
      subject: effects.device,
      describe: () => 'the device',
    });
  }

  #atPoint<Type extends SubjectType>(target: Target<Type>): boolean {
    if (this.isDone) return false;
    const { cursor, time, log, effects } = this.#parts;
    const { type, number, subject } = target;
    const point = cursor.reach(type, number, time.now, target);
    if (cursor.allApplied) {
      this.#recordPossibleFaults(point, target);
      return false;
    }
    const choice = cursor.choiceAt(point);
    if (!choice?.kind?.canApply(subject)) return false;
    const { kind, variant } = choice;
    cursor.markApplied();
    effects.noteFault();
    const channel = type === 'connection' ? (subject as Channel) : undefined;
    log.recordFault(choice, target.describe?.(), channel);
    effects.runAsScript(() => kind.apply(subject, effects, variant));
    return true;
  }

  #recordPossibleFaults<Type extends SubjectType>(point: Point, target: Target<Type>): void {
    const { cursor, enabledFaults, coverage } = this.#parts;
    const kinds: Kind[] = [];
    for (const kind of enabledFaults.kindsFor(target.type, target.subject)) {
      if (kind.isSameWithinInstant?.(target.subject)) {
        if (this.#lastOfferedAt.get(kind) === point.time) continue;
        this.#lastOfferedAt.set(kind, point.time);
      }
      kinds.push(kind);
    }
    const situation = coverage!.situationOf(target.coverageKey);
    cursor.addBranchPoint(point, enabledFaults.offer(kinds), situation);
  }
}
