import type { FaultEffects } from './effects.js';
import { KINDS, type FaultKind, type Kind, type Subjects, type Variant } from './kinds.js';

/** One thing that a run can do otherwise at a place: a fault in one variant, or, with no kind, return early. */
export interface Fault {
  readonly kind: Kind | undefined;
  readonly variant: Variant;
}

/** One that a search offers. The numbers count from 1, and are 0 for an early return. */
export interface Offer extends Fault {
  readonly number: number;
  readonly kindNumber: number;
}

/** The options that say which faults are tried. */
export interface Wanted {
  /** Nothing for the default. */
  readonly kinds: readonly FaultKind[] | undefined;
  readonly except: readonly FaultKind[];
  readonly statuses: readonly number[];
  readonly closeCodes: readonly number[];
}

/** The faults that one search tries. */
export class Menu {
  /** How many there are, each variant counted. */
  readonly size: number;
  readonly #wanted: Wanted;
  readonly #kinds: Partial<Record<keyof Subjects, Kind[]>> = {};
  /** Each list once, since a search keeps one for every point. */
  readonly #lists = new Map<number, readonly Offer[]>();
  readonly #offers = new Map<Kind, Offer[]>();
  readonly #fitted = new Set<FaultKind>();

  constructor(wanted: Wanted) {
    const { kinds, except } = (this.#wanted = wanted);
    let count = 0;
    for (const kind of KINDS) {
      const isListed = kind.on === 'x' || (kinds?.includes(kind.name) ?? kind.isDefault);
      if (!isListed || except.includes(kind.name)) continue;
      (this.#kinds[kind.on] ??= []).push(kind);
      const { variants = [undefined] } = kind;
      const list = 'option' in variants ? wanted[variants.option] : variants;
      const kindNumber = this.#offers.size + 1;
      this.#offers.set(
        kind,
        list.map((variant) => ({ kind, variant, number: ++count, kindNumber })),
      );
    }
    this.size = count;
  }

  has(on: keyof Subjects): boolean {
    return on in this.#kinds;
  }

  /** `offered` has, for this run, when each kind that repeats within an instant was last given. */
  faultsFor<On extends keyof Subjects>(
    on: On,
    subject: Subjects[On],
    run: FaultEffects,
    offered: Map<Kind, number>,
  ): readonly Offer[] {
    const kinds = this.#kinds[on] ?? [];
    let mask = 0;
    for (let at = 0; at < kinds.length; at++) {
      const kind = kinds[at]!;
      if (!this.#isWanted(kind, subject) || !kind.fits(subject, run)) continue;
      if (kind.repeatsWithinInstant?.(run)) {
        if (offered.get(kind) === run.time.now) continue;
        offered.set(kind, run.time.now);
      }
      mask |= 1 << at;
    }
    const key = (mask << 8) | on.charCodeAt(0);
    let list = this.#lists.get(key);
    if (!list) {
      const fitting = kinds.filter((_, at) => mask & (1 << at));
      this.#lists.set(key, (list = fitting.flatMap((kind) => this.#offers.get(kind)!)));
      for (const { name } of fitting) this.#fitted.add(name);
    }
    return list;
  }

  /** Of these, the kinds that have fitted nowhere so far. */
  neverFitted(names: readonly FaultKind[]): Kind[] {
    const unfitted = names.filter(
      (it) => !this.#fitted.has(it) && !this.#wanted.except.includes(it),
    );
    return unfitted.map((name) => KINDS.find((kind) => kind.name === name)!);
  }

  #isWanted(kind: Kind, subject: Subjects[keyof Subjects]): boolean {
    const own = kind.on === 'x' ? (subject as Subjects['x']).kinds : undefined;
    return (own ?? this.#wanted.kinds)?.includes(kind.name) ?? kind.isDefault!(subject);
  }
}
