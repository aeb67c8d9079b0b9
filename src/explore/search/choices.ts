import type { Connection } from '../../connection/connection.js';
import type { Stamp } from '../../connection/history.js';
import type { Choice, Place } from './schedule.js';

/** A place that a run has passed, where a later run is to choose otherwise. */
export interface Fork extends Place {
  /** The choices that lead here. */
  readonly before: readonly Choice[];
  readonly kinds: readonly Choice['kind'][];
  /** Stands for this place and all before it, which that run must repeat. */
  readonly history: number;
}

/** A choice that a run has made. */
export interface Made {
  readonly choice: Choice;
  readonly connection: Connection | undefined;
  readonly stamp: Stamp;
  readonly history: number;
}

const RETURN = ['return'] as const;

/** Numbers the points and the moments of one run, and says at which its schedule has a choice. */
export class Choices {
  readonly made: Made[] = [];
  /** The points and the moments after the schedule's last choice. */
  readonly points: Fork[] = [];
  readonly moments: Fork[] = [];
  history = 0;
  readonly #schedule: readonly Choice[];
  readonly #stamp: () => Stamp;
  /** The last place of each connection, and at 0 that of the latest `runUpTo()`. */
  readonly #last: (Place | undefined)[] = [];

  constructor(schedule: readonly Choice[], stamp: () => Stamp) {
    this.#schedule = schedule;
    this.#stamp = stamp;
  }

  /** Comes to a point. Returns the fault that the schedule has there, fitting or not. */
  reachPoint(
    subject: number,
    time: number,
    isExtra: boolean,
    entries: number,
    findKinds: () => Fork['kinds'],
  ): Choice | undefined {
    const place = this.#pass(subject, subject, time, isExtra, entries);
    const next = this.#schedule[this.made.length];
    if (!next) this.points.push(this.#forkAt(place, findKinds()));
    return next && next.kind !== 'return' && isAt(next, place) ? next : undefined;
  }

  /** Comes to a moment of that call of `runUpTo()`. Returns whether it is to return there. */
  reachMoment(call: number, time: number): boolean {
    const place = this.#pass(0, call, time, false, -1);
    const next = this.#schedule[this.made.length];
    if (!next) this.moments.push(this.#forkAt(place, RETURN));
    if (next?.kind !== 'return' || !isAt(next, place)) return false;
    this.make(next, undefined);
    return true;
  }

  make(choice: Choice, connection: Connection | undefined): void {
    this.made.push({ choice, connection, stamp: this.#stamp(), history: this.history });
  }

  #pass(slot: number, subject: number, time: number, isExtra: boolean, entries: number): Place {
    const last = this.#last[slot];
    const goesOn = last?.time === time && last.subject === subject;
    const turn = (goesOn ? last.turn : 0) + (isExtra ? 0 : 1);
    const extra = isExtra ? (goesOn ? last.extra : 0) + 1 : 0;
    // Not the messages themselves, which may hold ids that differ from run to run.
    this.history = mix(mix(mix(mix(mix(this.history, slot), time), turn), extra), entries);
    return (this.#last[slot] = { subject, time, turn, extra });
  }

  #forkAt({ subject, time, turn, extra }: Place, kinds: Fork['kinds']): Fork {
    return { subject, time, turn, extra, before: this.#schedule, kinds, history: this.history };
  }
}

const mix = (hash: number, part: number): number => (Math.imul(hash, 31) + part) | 0;

function isAt(a: Place, b: Place): boolean {
  return a.subject === b.subject && a.time === b.time && a.turn === b.turn && a.extra === b.extra;
}
