import type { Channel } from '../../network/channel.js';
import type { RunLog } from '../report/run-log.js';
import type { Coverage } from '../run/coverage.js';
import type { PointDetails, ScheduleCursor } from '../schedule/cursor.js';
import type { Point } from '../schedule/schedule.js';
import type { TimerOrigin } from '../simulation/clock/timer-heap.js';
import type { VirtualTime } from '../simulation/clock/virtual-time.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';
import type { DependencyCall } from './dependency.js';
import type { FaultEffects } from './effects.js';
import type { EnabledFaults } from './enabled-faults.js';
import { KINDS, type FaultKind, type Kind } from './kinds.js';
import type { RandomDraw, Series, SubjectRegistry, Subjects, SubjectType } from './subjects.js';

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
  readonly coverageKey?: Channel | DependencyCall;
  /** The subject's name in a report. A connection has none here, as its transcript names it. */
  describe?(): string;
  /** Whether a point just like this one has been offered to the search already. */
  isRepetition?(): boolean;
}

/**
 * Applies the faults of one run's schedule. The run calls a method `at...()` at each point, which
 * returns whether a fault has happened there. Once the schedule is used up, the injector records the
 * faults that could happen at each point instead, for later runs to try.
 */
export class FaultInjector {
  readonly #parts: InjectorParts;
  /** The virtual time at which a kind that is the same within an instant was last offered, by kind and subject. */
  readonly #lastOfferedAt = new Map<string, number>();
  /** The sorts of timer before which a connection has been offered since its transcript had that length. */
  readonly #offeredTimers = new Map<Channel, { entryCount: number; sorts: Set<string> }>();
  #hasAppliedRandomFault = false;

  constructor(parts: InjectorParts) {
    this.#parts = parts;
  }

  /** Whether the remaining points are of no use: there is no fault to apply, and none to record. */
  get isDone(): boolean {
    return !this.#parts.coverage && this.#parts.cursor.allApplied;
  }

  atChannel(channel: Channel, { isExtra }: { isExtra: boolean }): boolean {
    return this.#atChannel(channel, { isExtra });
  }

  /** Passes a point for each connection of the device whose timer is about to fire. */
  beforeTimer(device: SimulatedDevice, origin: TimerOrigin): boolean {
    if (this.isDone) return false;
    return this.#parts.subjects.channelsOf(device.host).some((channel) =>
      this.#atChannel(channel, {
        series: 'timer',
        isRepetition: () => this.#isTimerRepeated(channel, origin),
      }),
    );
  }

  atDependencyCall(call: DependencyCall): boolean {
    if (!call.canFail) return false;
    return this.#atPoint({
      type: 'dependency',
      number: call.dependencyNumber,
      subject: call,
      coverageKey: call,
      describe: () => this.#parts.log.describeCallInFlight(call),
    });
  }

  /** Passes one point for each instance of a server, and then one for each of these devices. */
  atHosts(devices: readonly SimulatedDevice[]): boolean {
    return this.#atServers() || devices.some((device) => this.#atDevice(device, 'main'));
  }

  /** Passes the point of a device that has just been made, before any code has run on it. */
  atDeviceStart(device: SimulatedDevice): void {
    this.#atDevice(device, 'start');
  }

  /** Passes the network's point at the start of a `run()` or a `runUpTo()`. */
  atNetwork(): void {
    const { enabledFaults, effects } = this.#parts;
    if (enabledFaults.has('network')) {
      this.#atPoint({ type: 'network', number: 1, subject: effects });
    }
  }

  /** Applies a fault that the scenario has asked for. Such a fault has no point, and is in no schedule. */
  applyOnRequest(name: FaultKind, device: SimulatedDevice, milliseconds: number): void {
    const { time, log, effects } = this.#parts;
    const kind = KINDS.find((each) => each.name === name)!;
    const text = `${device.description} ${kind.describe(effects.delayMs, milliseconds, device)}`;
    effects.noteFault();
    log.recordRequestedFault({ kind: name, at: time.now }, text);
    effects.runAsScript(() => kind.apply(device, effects, milliseconds));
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

  #atChannel(channel: Channel, details: Partial<Target<'connection'>>): boolean {
    const { effects, subjects } = this.#parts;
    if (!effects.canFail(channel)) return false;
    return this.#atPoint({
      type: 'connection',
      number: subjects.numberOf(channel),
      subject: channel,
      coverageKey: channel,
      // Only the number of entries is compared, as messages may hold ids that differ between runs.
      state: channel.history.entries.length,
      series: details.series,
      isExtra: details.isExtra,
      isRepetition: details.isRepetition,
    });
  }

  /**
   * Whether a timer of this sort has fired before, with nothing on the connection since. Otherwise a
   * page's animation or clock would give each connection thousands of points that are all alike.
   */
  #isTimerRepeated(channel: Channel, { kind, delay }: TimerOrigin): boolean {
    const entryCount = channel.history.entries.length;
    if (this.#offeredTimers.get(channel)?.entryCount !== entryCount) {
      this.#offeredTimers.set(channel, { entryCount, sorts: new Set() });
    }
    const { sorts } = this.#offeredTimers.get(channel)!;
    const sort = kind === 'frame' ? kind : `${kind} ${delay}`;
    if (sorts.has(sort)) return true;
    sorts.add(sort);
    return false;
  }

  #atServers(): boolean {
    const { enabledFaults, subjects } = this.#parts;
    if (!enabledFaults.has('server')) return false;
    return subjects.servers.some((group) =>
      group.instances.some((instance) =>
        this.#atPoint({
          type: 'server',
          number: group.number,
          instance: instance.number,
          subject: { group, instance },
          describe: () => instance.description,
        }),
      ),
    );
  }

  #atDevice(device: SimulatedDevice, series: Series): boolean {
    if (!this.#parts.enabledFaults.has('device')) return false;
    return this.#atPoint({
      type: 'device',
      number: device.number,
      subject: device,
      series,
      describe: () => device.description,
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
    const subjectName = kind.nameSubject?.(subject) ?? target.describe?.();
    const description = kind.describe(effects.delayMs, variant, subject);
    log.recordFault(choice, { subjectName, description, channel });
    effects.runAsScript(() => kind.apply(subject, effects, variant));
    return true;
  }

  #recordPossibleFaults<Type extends SubjectType>(point: Point, target: Target<Type>): void {
    const { cursor, enabledFaults, coverage } = this.#parts;
    if (target.isRepetition?.()) return;
    const kinds: Kind[] = [];
    for (const kind of enabledFaults.kindsFor(target.type, target.subject, point.series)) {
      if (kind.isSameWithinInstant?.(target.subject)) {
        const key = `${kind.name} ${target.number}`;
        if (this.#lastOfferedAt.get(key) === point.time) continue;
        this.#lastOfferedAt.set(key, point.time);
      }
      kinds.push(kind);
    }
    const situation = coverage!.situationOf(target.coverageKey);
    cursor.addBranchPoint(point, enabledFaults.offer(kinds), situation);
  }
}
