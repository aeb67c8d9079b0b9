// Which schedule to run next when not all can be. It reads no clock, so every machine has the same order.
import type { Kind } from '../faults/kinds.js';
import type { Fault } from '../faults/menu.js';
import { nextSeed } from '../world/chance.js';
import { GOLDEN, type Backlog, type Branch } from './backlog.js';
import { mix, type Fork } from './choices.js';
import type { Outcome } from './run.js';
import { nameOf } from './schedule.js';
import { shapeOfText } from './sightings.js';

/** Each pick looks at so many places, and takes the best. */
const SAMPLE = 48;

/** How much less is hoped of a run that has shown nothing new, and of a place outside a recovery. */
const [FAMILIAR, UNRELATED] = [3, 3];

/** A recovery is taken to last for so many places after a fault. */
const RECOVERY = 40;

/** What each earlier try adds: of the kind, of its variant, in such a situation, and there after such a first fault. */
const COSTS = [0.5, 0.5, 3, 20];

type Hashes = { readonly name: number; readonly id: number };

/** Prefers what has been tried least: a kind, that kind in such a situation, and after such a first fault. */
export class Ranking {
  readonly #seen = new Set<number>();
  readonly #tried = new Map<number, number>();
  readonly #hashes = new Map<Fault, Hashes>();
  readonly #keys = new Int32Array(COSTS.length);
  /** While a failure is being shrunk: its kinds. */
  #suspects: readonly (Kind | undefined)[] = [];
  #picks = 0;
  #seed = 1;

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
    let best = { cost: Infinity, at: 0, fault: leads[0]!.faults[0]! };
    // Of equals the first stays, and those are spread evenly over the scenario.
    const first = Math.floor(((this.#picks++ * GOLDEN) % 1) * leads.length);
    for (let turn = 0; turn < Math.min(SAMPLE, leads.length); turn++) {
      const step = leads.length > SAMPLE && turn > 0 ? this.#draw() : turn;
      const at = (first + step) % leads.length;
      const { fork, faults, weight } = leads[at]!;
      const earlier = this.#earlier(fork);
      for (const fault of faults) {
        const cost = weight * this.#costOf(fault, fork, earlier);
        if (cost < best.cost) best = { cost, at, fault };
      }
    }
    const branch = backlog.take(best.at, best.fault);
    for (const key of this.#keysOf(best.fault, branch[0], this.#earlier(branch[0]))) {
      this.#tried.set(key, (this.#tried.get(key) ?? 0) + 1);
    }
    return branch;
  }

  #costOf(fault: Fault, fork: Fork, earlier: number): number {
    const [keys, tried] = [this.#keysOf(fault, fork, earlier), this.#tried];
    let cost = 1;
    for (let at = 0; at < keys.length; at++) cost += COSTS[at]! * (tried.get(keys[at]!) ?? 0);
    return this.#suspects.length === 0 || this.#suspects.includes(fault.kind) ? cost : cost * 1000;
  }

  /** They hold until the next call: a pick asks hundreds of times. */
  #keysOf(fault: Fault, { context, on, before }: Fork, earlier: number): Int32Array {
    const { name, id } = this.#hashesOf(fault);
    const kind = mix(name, on.charCodeAt(0));
    const keys = this.#keys;
    keys[0] = mix(mix(kind, earlier), 1);
    keys[1] = mix(mix(id, earlier), 2);
    keys[2] = mix(mix(mix(kind, context), before.length), 3);
    keys[3] = mix(mix(mix(kind, context), earlier), 4);
    return keys;
  }

  #hashesOf(fault: Fault): Hashes {
    let hashes = this.#hashes.get(fault);
    if (!hashes) {
      const id = mix(this.#hashes.size, shapeOfText(nameOf(fault)));
      this.#hashes.set(fault, (hashes = { name: shapeOfText(fault.kind?.name ?? ''), id }));
    }
    return hashes;
  }

  #earlier({ before }: Fork): number {
    return before.reduce((hash, { kind }) => shapeOfText(kind?.name ?? 'return', hash), 0);
  }

  #draw(): number {
    return (this.#seed = nextSeed(this.#seed));
  }
}
