import { viewOf, toHex, type Bytes } from '../../base/bytes.js';
import { realProcess } from '../../base/node-module.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';
import { divertSources, type Diversions } from '../../platform/clock/sources.js';
import { currentHost } from '../../network/current-host.js';
import { isRealDependency } from './real-work/dependencies/dependency-host.js';

const SEED = 123_456_789;

/** nanoid, uuid and ws fill a pool of at least this many bytes, and use it up over many runs. */
const MIN_POOL_BYTES = 256;

const MODULUS = 2_147_483_647;

/** The Lehmer generator of Park and Miller. `%` is slow on a number this large. */
export function nextSeed(seed: number): number {
  const product = seed * 48_271;
  return (product - Math.floor(product / MODULUS) * MODULUS) | 0;
}

/** A size that needs no check by the original, which is slow. */
const isSmall = (size: unknown): size is number =>
  typeof size === 'number' && size === (size & 0xffff);

type Call = (...args: unknown[]) => unknown;

/** The random numbers of each run. Stored schedules depend on those of `Math.random`. */
export class Randomness {
  #seed = SEED;
  /** A stream for each size, so that one library's draws do not shift another's. */
  readonly #streams = new Map<number, number>();
  /** The streams for pools go on from run to run: a pool that was filled the same way twice would repeat its ids. */
  readonly #pools = new Map<number, number>();
  #override: (() => number | undefined) | undefined;

  /** Starts the numbers again for a new run. */
  restart(): void {
    this.#seed = SEED;
    this.#streams.clear();
    this.#override = undefined;
  }

  /** For the rest of the run, a number that `override` returns replaces that of `Math.random()`. */
  overrideDraws(override: () => number | undefined): void {
    this.#override = override;
  }

  /** Replaces the random sources, and returns the undo. Originals still check the arguments. */
  patch(): () => void {
    const fill = (bytes: Uint8Array): Uint8Array =>
      this.#fill(bytes, bytes.length < MIN_POOL_BYTES ? this.#streams : this.#pools);
    const fillPart = (buffer: unknown, offset = 0, size?: number): unknown => {
      const unit = (buffer as Uint8Array).BYTES_PER_ELEMENT ?? 1;
      const end = size === undefined ? undefined : (offset + size) * unit;
      fill(viewOf(buffer as Bytes).subarray(offset * unit, end));
      return buffer;
    };
    return divertSources(
      exceptForDrivers({
        'Math.random': () => this.#draw(),
        'crypto.getRandomValues': (real, self, args) => fillPart(Reflect.apply(real, self, args)),
        'crypto.randomFillSync': (real, self, args) =>
          fillPart(Reflect.apply(real, self, args), args[1], args[2]),
        'crypto.randomFill': (real, self, args) =>
          typeof args.at(-1) === 'function'
            ? returnOrCallBack(args, (given) => fillPart(...(given as [unknown])))
            : Reflect.apply(real, self, args),
        'crypto.randomBytes': (real, _, args) =>
          returnOrCallBack(args, (given) =>
            this.#fill(
              isSmall(given[0])
                ? nodeBuffer().Buffer.alloc(given[0])
                : ((real as Call)(...given) as Uint8Array),
            ),
          ),
        'crypto.randomInt': (real, _, args) =>
          returnOrCallBack(args, (given) => {
            (real as Call)(...given);
            const [min, max] = (given[1] === undefined ? [0, given[0]] : given) as [number, number];
            return (
              min +
              (this.#fill(new Uint8Array(6)).reduce((sum, byte) => sum * 256 + byte) % (max - min))
            );
          }),
        'crypto.randomUUID': () => {
          const bytes = this.#fill(new Uint8Array(16));
          // https://www.rfc-editor.org/rfc/rfc9562#section-5.4
          bytes[6] = 0x40 | (bytes[6]! & 0x0f);
          bytes[8] = 0x80 | (bytes[8]! & 0x3f);
          return toHex(bytes)
            .replaceAll(' ', '')
            .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
        },
      }),
    );
  }

  #draw(): number {
    this.#seed = nextSeed(this.#seed);
    return this.#override?.() ?? this.#seed / MODULUS;
  }

  /** Fills the bytes from a scrambled counter, which `streams` keeps for each length. */
  #fill(bytes: Uint8Array, streams = this.#streams): Uint8Array {
    const seed = Math.imul(bytes.length, SEED);
    let count = streams.get(bytes.length) ?? (streams === this.#pools ? seed + 1 : seed);
    for (let at = 0; at < bytes.length; at++) {
      count = (count + 0x9e3779b9) | 0;
      const once = Math.imul(count ^ (count >>> 16), 0x85ebca6b);
      bytes[at] = Math.imul(once ^ (once >>> 13), 0xc2b2ae35) >>> 24;
    }
    streams.set(bytes.length, count);
    return bytes;
  }
}

/** A real driver draws only in the runs in which it connects, and would shift the application's numbers there. */
function exceptForDrivers(diversions: Diversions): Diversions {
  const result: Diversions = {};
  for (const [source, seeded] of Object.entries(diversions)) {
    result[source as keyof Diversions] = (real, self, args): unknown =>
      isRealDependency(currentHost()) ? Reflect.apply(real, self, args) : seeded(real, self, args);
  }
  return result;
}

/** Returns the value, or gives it to the callback: in the next tick, because real threads would finish in any order. */
function returnOrCallBack(args: unknown[], make: (given: unknown[]) => unknown): unknown {
  const callback = args.at(-1);
  if (typeof callback !== 'function') return make(args);
  return realProcess()!.nextTick(callback, null, make(args.slice(0, -1)));
}
