// Which schedule to run next when not all can be. It reads no clock, so every machine has the same order.
import type { Kind } from '../faults/kinds.js';
import type { Offer } from '../faults/enabled-faults.js';
import { nextSeed } from '../simulation/randomness.js';
import { evenly, type Backlog, type Branch, type Tries } from './candidate-queue.js';
import { mix, type Fork } from '../schedule/cursor.js';
import type { Outcome } from '../run/run.js';
import { shapeOfText } from '../run/coverage.js';

/** Each pick looks at so many places, and takes the best. */
const SAMPLE = 48;

/** How much less is hoped of a run that has shown nothing new, and of a place outside a recovery. */
const [FAMILIAR, UNRELATED] = [3, 3];

/** The same for a kind that had no part in the failure which is being shrunk. */
const UNSUSPECTED = 1000;

/** A recovery is taken to last for so many places after a fault. */
const RECOVERY = 40;

/** Prefers what has been tried least: a kind, that kind in such a situation, and after such a first fault. */
export class Ranking {
  readonly #seen = new Set<number>();
  readonly #counts = new Map<number, number[]>();
  /** The length of each list of counts. */
  readonly #size: number;
  /** While a failure is being shrunk: its kinds. */
  #suspects: readonly (Kind | undefined)[] = [];
  #picks = 0;
  #seed = 1;

  /** `offers` is how many faults the search has. */
  constructor(offers: number) {
    this.#size = offers + 1;
  }

  /** Takes in what a run has shown. Returns the weight of each of its places, given its index. */
  weigh({ sightings, choices, connections, log }: Outcome): (fork: Fork, at: number) => number {
    const before = this.#seen.size;
    for (const pair of sightings) this.#seen.add(pair);
    if (choices.schedule.length === 0) return () => 1;
    const weight = this.#seen.size > before ? 1 : FAMILIAR;
    const struck = log.deeds.at(-1)?.stamp.order ?? 0;
    const isOlder = ({ on, subject }: Fork): boolean =>
      on === 'c' && connections[subject - 1]!.history.stampOf(0).order < struck;
    return (fork, at) => weight * (at < RECOVERY && !isOlder(fork) ? 1 : UNRELATED);
  }

  suspect(kinds: readonly (Kind | undefined)[]): void {
    this.#suspects = kinds;
  }

  /** Takes the next one out. */
  pick(backlog: Backlog): Branch {
    const { leads } = backlog;
    let [least, bestAt, best] = [Infinity, 0, leads[0]!.faults[0]!];
    // Of equals the first stays, and those are spread evenly over the scenario.
    const first = Math.floor(evenly(this.#picks++) * leads.length);
    for (let turn = 0; turn < Math.min(SAMPLE, leads.length); turn++) {
      const step = leads.length > SAMPLE && turn > 0 ? (this.#seed = nextSeed(this.#seed)) : turn;
      const at = (first + step) % leads.length;
      const lead = leads[at]!;
      if (lead.floor >= least) continue;
      const tries = (lead.tries ??= this.#triesLike(lead.fork));
      lead.floor = Infinity;
      for (const fault of lead.faults) {
        let cost = lead.weight * costOf(fault, tries);
        lead.floor = Math.min(lead.floor, cost);
        if (this.#suspects.length > 0 && !this.#suspects.includes(fault.kind)) cost *= UNSUSPECTED;
        if (cost >= least) continue;
        least = cost;
        bestAt = at;
        best = fault;
      }
    }
    const { ofKind, ofVariant, there, thereAfterSame } = leads[bestAt]!.tries!;
    for (const counts of [ofKind, there, thereAfterSame]) counts[best.kindNumber]!++;
    ofVariant[best.number]!++;
    return backlog.take(bestAt, best);
  }

  #triesLike({ before, context }: Fork): Tries {
    const earlier = before.reduce((hash, { kind }) => shapeOfText(kind?.name ?? 'return', hash), 0);
    return {
      ofKind: this.#countsOf(mix(earlier, 1)),
      ofVariant: this.#countsOf(mix(earlier, 2)),
      there: this.#countsOf(mix(mix(context, before.length), 3)),
      thereAfterSame: this.#countsOf(mix(mix(context, earlier), 4)),
    };
  }

  #countsOf(key: number): number[] {
    let counts = this.#counts.get(key);
    if (!counts) this.#counts.set(key, (counts = new Array<number>(this.#size).fill(0)));
    return counts;
  }
}

/** Each earlier try adds to it, the more as it was more alike. */
function costOf({ kindNumber, number }: Offer, tries: Tries): number {
  const anywhere = tries.ofKind[kindNumber]! + tries.ofVariant[number]!;
  return 2 + anywhere + 6 * tries.there[kindNumber]! + 40 * tries.thereAfterSame[kindNumber]!;
}
