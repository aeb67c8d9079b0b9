import type { Series } from '../faults/subjects.js';
import { addToHash } from './hash.js';
import {
  isSamePoint,
  type Choice,
  type NumberedAction,
  type Point,
  type Schedule,
} from './schedule.js';

/** A point that one run has passed, and at which a later run can take one of `actions`. */
export interface BranchPoint extends Point {
  /** The choices that lead to this point. */
  readonly prefix: Schedule;
  readonly actions: readonly NumberedAction[];
  /** The run's fingerprint at this point. A later run that has another has not repeated this one. */
  readonly fingerprint: number;
  readonly situation: Situation;
}

/** What was going on at a point. Each hash is finer than the one before, and equal at points that are alike. */
export interface Situation {
  /** The endpoint or the dependency's method that is concerned. */
  readonly route: number;
  /** How far its connection has got, and in which directions something is on its way. */
  readonly phase: number;
  /** What is on its way, or has just happened. */
  readonly sort: number;
  /** What has led up to that. */
  readonly detail: number;
  /** The connection that is concerned, or 0 if there is none yet. */
  readonly channelNumber: number;
  /** Which of the scenario's calls is letting time pass, counted from 1. */
  readonly callNumber: number;
}

export interface PointDetails {
  /** Default: `main`. */
  readonly series?: Series;
  /** Default: 1. */
  readonly instance?: number;
  /** Whether the point is counted in `Point.extra`, and takes no turn of its own. */
  readonly isExtra?: boolean;
  /** A number that must be the same at this point in every run that has the same choices before it. */
  readonly state?: number;
}

/**
 * Follows one run through its schedule. The cursor numbers each point that the run reaches and says
 * whether the next choice is due there. After the last choice it collects the points to branch from.
 */
export class ScheduleCursor {
  readonly schedule: Schedule;
  /** The points after the schedule's last choice at which a fault can happen. */
  faultPoints: BranchPoint[] = [];
  /** The points after the schedule's last choice at which a `runUpTo()` can return. */
  readonly returnPoints: BranchPoint[] = [];
  /** For each choice that has been applied, the fingerprint that the run had then. */
  readonly appliedFingerprints: number[] = [];
  /** A hash of all the points so far. */
  fingerprint = 0;
  /** The latest point of each subject, by its type, instance and series, and then by its number. */
  readonly #latestPoints = new Map<string, (Point | undefined)[]>();

  constructor(schedule: Schedule) {
    this.schedule = schedule;
  }

  /** The first choice that has not been applied. */
  get nextChoice(): Choice | undefined {
    return this.schedule[this.appliedFingerprints.length];
  }

  get allApplied(): boolean {
    return this.appliedFingerprints.length === this.schedule.length;
  }

  /** Numbers the point that the run has come to. */
  reach(
    subjectType: Point['subjectType'],
    subjectNumber: number,
    time: number,
    { series = 'main', instance = 1, isExtra = false, state = 0 }: PointDetails,
  ): Point {
    const latestPoints = this.#latestPointsOf(subjectType, instance, series);
    const latest = latestPoints[subjectNumber];
    const previous = latest?.time === time ? latest : { turn: 0, extra: 0 };
    const turn = isExtra ? previous.turn : previous.turn + 1;
    const extra = isExtra ? previous.extra + 1 : 0;
    // A library may draw a number or set a timer only in the first run, as it loads, so those are left out.
    if (subjectType !== 'random' && series !== 'timer') {
      const parts = [subjectNumber, time, turn, extra, state];
      this.fingerprint = parts.reduce(addToHash, this.fingerprint);
    }
    const point = { subjectType, subjectNumber, instance, series, time, turn, extra };
    latestPoints[subjectNumber] = point;
    return point;
  }

  /** The schedule's next choice, if it is at this point. */
  choiceAt(point: Point): Choice | undefined {
    const choice = this.nextChoice;
    return choice && isSamePoint(choice, point) ? choice : undefined;
  }

  /** Moves on to the choice after `nextChoice`. */
  markApplied(): void {
    this.appliedFingerprints.push(this.fingerprint);
  }

  /** Records that a later run can take one of these actions at the point that was just reached. */
  addBranchPoint(point: Point, actions: readonly NumberedAction[], situation: Situation): void {
    if (actions.length === 0) return;
    const { subjectType, subjectNumber, instance, series, time, turn, extra } = point;
    const list = subjectType === 'return' ? this.returnPoints : this.faultPoints;
    list.push({
      subjectType,
      subjectNumber,
      instance,
      series,
      time,
      turn,
      extra,
      prefix: this.schedule,
      actions,
      fingerprint: this.fingerprint,
      situation,
    });
  }

  /** Takes back the fault points that have turned out to be of no use. */
  withdrawFaultPoints(isUseless: (point: Point) => boolean): void {
    this.faultPoints = this.faultPoints.filter((point) => !isUseless(point));
  }

  #latestPointsOf(type: string, instance: number, series: Series): (Point | undefined)[] {
    const key = instance === 1 && series === 'main' ? type : `${type} ${instance} ${series}`;
    if (!this.#latestPoints.has(key)) this.#latestPoints.set(key, []);
    return this.#latestPoints.get(key)!;
  }
}
