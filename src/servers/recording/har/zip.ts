// https://pkware.cachefly.net/webdocs/casestudies/APPNOTE.TXT
// fflate's own `unzipSync` trusts the sizes that a file states, and inflates all of an entry at once.
import { Inflate } from 'fflate';
import { toOctets } from '../../../base/octets.js';
import { preview } from '../../../base/preview.js';
import { octetsToText } from '../../../base/encodings.js';

const END_OF_DIRECTORY = 0x06054b50;
const DIRECTORY_ENTRY = 0x02014b50;
const [STORED, DEFLATED] = [0, 8];

/** Inflates to about 16 MB at most, so that a bomb is found out before it has done harm. */
const PIECE = 16_384;

interface Entry {
  readonly method: number;
  readonly packed: number;
  readonly size: number;
  readonly offset: number;
}

interface Errors {
  bad(problem: string): Error;
  tooLarge(): Error;
}

/** Reads single files of a zip, up to a total of unzipped bytes. */
export class Zip {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #errors: Errors;
  readonly #entries = new Map<string, Entry>();
  #left: number;

  constructor(bytes: Uint8Array, limit: number, errors: Errors) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    [this.#bytes, this.#view, this.#left, this.#errors] = [bytes, view, limit, errors];
    let end = bytes.length - 22;
    const earliest = Math.max(0, end - 0xffff);
    while (end >= earliest && view.getUint32(end, true) !== END_OF_DIRECTORY) end--;
    if (end < earliest) throw this.#damaged();

    let at = view.getUint32(end + 16, true);
    while (at + 46 <= end && view.getUint32(at, true) === DIRECTORY_ENTRY) {
      const [name, extra, comment] = [28, 30, 32].map((field) =>
        view.getUint16(at + field, true),
      ) as [number, number, number];
      const octets = toOctets(bytes.subarray(at + 46, at + 46 + name));
      this.#entries.set(octetsToText(octets) ?? octets, {
        method: view.getUint16(at + 10, true),
        packed: view.getUint32(at + 20, true),
        size: view.getUint32(at + 24, true),
        offset: view.getUint32(at + 42, true),
      });
      at += 46 + name + extra + comment;
    }
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  read(name: string): Uint8Array {
    const entry = this.#entries.get(name);
    if (!entry) throw this.#errors.bad(`the zip lacks the file ${preview(name)}. Record it again.`);
    const { method, packed, size, offset } = entry;
    if ((this.#left -= size) < 0) throw this.#errors.tooLarge();
    if (offset + 30 > this.#bytes.length) throw this.#damaged();
    const start =
      offset +
      30 +
      this.#view.getUint16(offset + 26, true) +
      this.#view.getUint16(offset + 28, true);
    const data = this.#bytes.subarray(start, start + packed);
    if (method === STORED && data.length === size) return data;
    if (method !== DEFLATED) throw this.#damaged();

    const whole = new Uint8Array(size);
    let filled = 0;
    try {
      // `set` throws if there is more than the entry says.
      const inflate = new Inflate((piece) => {
        whole.set(piece, filled);
        filled += piece.length;
      });
      for (let at = 0; at < data.length; at += PIECE) {
        inflate.push(data.subarray(at, at + PIECE), at + PIECE >= data.length);
      }
    } catch {
      throw this.#damaged();
    }
    if (filled !== size) throw this.#damaged();
    return whole;
  }

  #damaged(): Error {
    return this.#errors.bad(
      'the zip is cut short or damaged, or misstates its size. Record it again, and close the context before you read it.',
    );
  }
}
