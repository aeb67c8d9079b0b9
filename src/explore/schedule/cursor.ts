import type { Offer } from '../faults/enabled-faults.js';
import { RETURN, type Choice, type Place } from './schedule.js';

/** A place that a run has passed, where a later run is to choose otherwise. */
export interface Fork extends Place {
  /** The choices that lead here. */
  readonly before: readonly Choice[];
  readonly faults: readonly Offer[];
  /** Stands for this place and all before it, which that run must repeat. */
  readonly history: number;
  /** Stands for what was going on there. It is the same at places that are alike. */
  readonly context: number;
}

const RETURNS = [RETURN];

export const mix = (hash: number, part: number): number => (Math.imul(hash, 31) + part) | 0;

/** Numbers the places of one run, and says at which its schedule has a choice. */
export class Choices {
  /** For each choice that has been made, the history of its place. */
  readonly made: number[] = [];
  /** The points and the moments after the schedule's last choice. */
  readonly points: Fork[] = [];
  readonly moments: Fork[] = [];
  history = 0;
  readonly schedule: readonly Choice[];
  /** The last place of each subject. */
  readonly #last: Partial<Record<Place['on'], (Place | undefined)[]>> = {};

  constructor(schedule: readonly Choice[]) {
    this.schedule = schedule;
  }

  get fits(): boolean {
    return this.made.length === this.schedule.length;
  }

  /** Numbers a place. `state` is something that must be the same there in each run. */
  pass(on: Place['on'], subject: number, time: number, isExtra: boolean, state: number): Place {
    const places = (this.#last[on] ??= []);
    const last = places[subject];
    const goesOn = last?.time === time;
    const turn = (goesOn ? last.turn : 0) + (isExtra ? 0 : 1);
    const extra = isExtra ? (goesOn ? last.extra : 0) + 1 : 0;
    // A library may draw a number only the first time, as it loads.
    if (on !== 'm') {
      this.history = mix(mix(mix(mix(mix(this.history, subject), time), turn), extra), state);
    }
    return (places[subject] = { on, subject, time, turn, extra });
  }

  /** The schedule's next choice, if it is at this place. */
  at({ on, subject, time, turn, extra }: Place): Choice | undefined {
    const next = this.schedule[this.made.length];
    const isThere = next?.on === on && next.subject === subject && next.time === time;
    return isThere && next.turn === turn && next.extra === extra ? next : undefined;
  }

  make(): void {
    this.made.push(this.history);
  }

  /** With no faults given, it is a moment. */
  fork(
    { on, subject, time, turn, extra }: Place,
    context: number,
    faults = RETURNS as readonly Offer[],
  ): void {
    if (faults.length === 0) return;
    const [before, history] = [this.schedule, this.history];
    const fork = { on, subject, time, turn, extra, before, faults, history, context };
    (on === 'r' ? this.moments : this.points).push(fork);
  }
}
