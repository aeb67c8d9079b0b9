// What a search under a limit tries to cover. Each goal is a sentence such as "each kind at each sort
// of point". A candidate is worth the weights of the goals to which it adds something new.
import type { FaultKind } from '../faults/kinds.js';
import type { Traits } from './traits.js';

export interface Goal {
  /** What tells two actions apart. With `point`, any action there will do. */
  readonly each: 'variant' | 'kind' | 'effect' | 'point';
  /** What tells two points apart. */
  readonly at: readonly (keyof Traits)[];
  readonly weight: number;
}

/** Kinds that look much the same to the application share an effect. Any other kind is an effect of its own. */
export const EFFECTS: Partial<Record<FaultKind, 'ending' | 'restart' | 'sleep'>> = {
  drop: 'ending',
  close: 'ending',
  outage: 'ending',
  linger: 'ending',
  reset: 'ending',
  crash: 'restart',
  deploy: 'restart',
  sleep: 'sleep',
};

// Both lists begin with "each kind at each sort". A candidate that adds nothing to that is a repetition.

/** For the first choice of a schedule. */
export const FIRST_GOALS: readonly Goal[] = [
  { each: 'kind', at: ['sort'], weight: 5 },
  { each: 'kind', at: ['phase'], weight: 4 },
  { each: 'variant', at: ['route'], weight: 4 },
  { each: 'effect', at: ['sort'], weight: 2 },
  { each: 'effect', at: ['route', 'stage'], weight: 2 },
  { each: 'effect', at: ['sort', 'subject', 'call', 'occurrence'], weight: 2.5 },
  { each: 'effect', at: ['detail'], weight: 0.5 },
  { each: 'kind', at: ['subject', 'call'], weight: 1 },
  { each: 'variant', at: ['route', 'stage'], weight: 1 },
  { each: 'point', at: ['detail', 'subject', 'stage'], weight: 0.5 },
];

/** For a choice that follows others. */
export const LATER_GOALS: readonly Goal[] = [
  { each: 'kind', at: ['sort'], weight: 2 },
  { each: 'variant', at: ['route', 'isNewChannel'], weight: 2 },
  { each: 'effect', at: ['phase', 'isNewChannel'], weight: 4 },
  { each: 'effect', at: ['sort', 'isNewChannel'], weight: 4 },
  { each: 'effect', at: ['route', 'isNewChannel', 'age'], weight: 2 },
  { each: 'effect', at: ['route', 'stage'], weight: 1 },
  { each: 'effect', at: ['sort', 'earlierSubjects'], weight: 1.5 },
  { each: 'effect', at: ['sort', 'earlierKinds'], weight: 1 },
  { each: 'effect', at: ['earlierKinds', 'age'], weight: 1 },
  { each: 'effect', at: ['detail', 'call'], weight: 1 },
  { each: 'effect', at: ['earlierKinds'], weight: 2 },
  { each: 'point', at: ['earlierChoices'], weight: 1 },
];
