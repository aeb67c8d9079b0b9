// Reads the files of a zip: https://pkware.cachefly.net/webdocs/casestudies/APPNOTE.TXT
// fflate's own `unzipSync` trusts the sizes that a file states, and inflates all of an entry at once.
import { Inflate } from 'fflate';
import { toOctets } from '../../../base/octets.js';
import { preview } from '../../../base/preview.js';
import { octetsToText } from '../../../base/encodings.js';
import { badHar, MAX_HAR_BYTES, tooLarge } from './errors.js';

// The three kinds of record that are read here. Each has a fixed part, whose fields lie at these
// offsets in bytes, and then parts of varying length. All numbers are little-endian.

/** The record at the end of a zip, which only a comment may follow. */
const END_RECORD = { signature: 0x06054b50, fixedBytes: 22, directoryOffsetAt: 16 };
/** One file's record in the central directory. Its name, extra fields and comment follow it. */
const DIRECTORY_RECORD = {
  signature: 0x02014b50,
  fixedBytes: 46,
  methodAt: 10,
  compressedSizeAt: 20,
  sizeAt: 24,
  nameLengthAt: 28,
  extraLengthAt: 30,
  commentLengthAt: 32,
  headerOffsetAt: 42,
};
/** The record before a file's data. The file's name and extra fields follow it. */
const LOCAL_HEADER = { fixedBytes: 30, nameLengthAt: 26, extraLengthAt: 28 };

const MAX_COMMENT_BYTES = 0xffff;

// Methods of compression.
const STORED = 0;
const DEFLATED = 8;

/** A piece inflates to about 16 MB at most, so a zip bomb is found out before it has done harm. */
const PIECE_BYTES = 16_384;

interface Entry {
  readonly method: number;
  readonly compressedSize: number;
  readonly size: number;
  readonly headerOffset: number;
}

/** Reads single files of a zip, up to a total of `MAX_HAR_BYTES` once unzipped. */
export class Zip {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #entries = new Map<string, Entry>();
  #bytesLeft = MAX_HAR_BYTES;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#readDirectory();
  }

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  read(name: string): Uint8Array {
    const entry = this.#entries.get(name);
    if (!entry) throw badHar(`the zip lacks the file ${preview(name)}. Record it again.`);
    this.#bytesLeft -= entry.size;
    if (this.#bytesLeft < 0) throw tooLarge();
    const data = this.#compressedDataOf(entry);
    if (entry.method === STORED && data.length === entry.size) return data;
    if (entry.method !== DEFLATED) throw damagedZip();
    return inflate(data, entry.size);
  }

  #findEndRecord(): number {
    const latest = this.#bytes.length - END_RECORD.fixedBytes;
    const earliest = Math.max(0, latest - MAX_COMMENT_BYTES);
    for (let offset = latest; offset >= earliest; offset--) {
      if (this.#uint32(offset) === END_RECORD.signature) return offset;
    }
    throw damagedZip();
  }

  #readDirectory(): void {
    const end = this.#findEndRecord();
    let offset = this.#uint32(end + END_RECORD.directoryOffsetAt);
    while (
      offset + DIRECTORY_RECORD.fixedBytes <= end &&
      this.#uint32(offset) === DIRECTORY_RECORD.signature
    ) {
      offset = this.#readDirectoryRecord(offset);
    }
  }

  /** Adds the record's entry, and returns the offset of the next record. */
  #readDirectoryRecord(offset: number): number {
    const nameStart = offset + DIRECTORY_RECORD.fixedBytes;
    const nameEnd = nameStart + this.#uint16(offset + DIRECTORY_RECORD.nameLengthAt);
    const octets = toOctets(this.#bytes.subarray(nameStart, nameEnd));
    this.#entries.set(octetsToText(octets) ?? octets, {
      method: this.#uint16(offset + DIRECTORY_RECORD.methodAt),
      compressedSize: this.#uint32(offset + DIRECTORY_RECORD.compressedSizeAt),
      size: this.#uint32(offset + DIRECTORY_RECORD.sizeAt),
      headerOffset: this.#uint32(offset + DIRECTORY_RECORD.headerOffsetAt),
    });
    const extraLength = this.#uint16(offset + DIRECTORY_RECORD.extraLengthAt);
    const commentLength = this.#uint16(offset + DIRECTORY_RECORD.commentLengthAt);
    return nameEnd + extraLength + commentLength;
  }

  #compressedDataOf({ headerOffset, compressedSize }: Entry): Uint8Array {
    const nameStart = headerOffset + LOCAL_HEADER.fixedBytes;
    if (nameStart > this.#bytes.length) throw damagedZip();
    const nameLength = this.#uint16(headerOffset + LOCAL_HEADER.nameLengthAt);
    const extraLength = this.#uint16(headerOffset + LOCAL_HEADER.extraLengthAt);
    const start = nameStart + nameLength + extraLength;
    return this.#bytes.subarray(start, start + compressedSize);
  }

  #uint16(offset: number): number {
    return this.#view.getUint16(offset, true);
  }

  #uint32(offset: number): number {
    return this.#view.getUint32(offset, true);
  }
}

/** Throws unless the data inflates to exactly the stated size. */
function inflate(data: Uint8Array, size: number): Uint8Array {
  const whole = new Uint8Array(size);
  let filled = 0;
  try {
    const inflater = new Inflate((piece) => {
      // `set` throws if there is more than the stated size.
      whole.set(piece, filled);
      filled += piece.length;
    });
    for (let start = 0; start < data.length; start += PIECE_BYTES) {
      const end = start + PIECE_BYTES;
      inflater.push(data.subarray(start, end), end >= data.length);
    }
  } catch {
    throw damagedZip();
  }
  if (filled !== size) throw damagedZip();
  return whole;
}

function damagedZip(): Error {
  return badHar(
    'the zip is cut short or damaged, or misstates its size. Record it again, and close the context before you read it.',
  );
}
