// The option `codec`, which lets a test deal in values while the wire carries text and bytes.
import { isBlob, isBytes, viewOf, type Bytes } from '../../base/bytes.js';
import type { ArgumentRule } from '../../base/checks.js';
import { messageOf, usageErrorIn } from '../../base/errors.js';
import { toOctets } from '../../base/octets.js';
import { preview, previewValue, truncate } from '../../base/preview.js';
import { wellFormed } from '../../base/text.js';
import { isThenable } from '../../base/thenable.js';
import type { Codec } from './message-types.js';
import type { MessageData } from './public-types.js';

export const A_CODEC: ArgumentRule = [
  "'json', or an object with the functions encode and decode",
  (value) => {
    const { encode, decode } = Object(value) as Record<string, unknown>;
    return value === 'json' || (typeof encode === 'function' && typeof decode === 'function');
  },
];

/** What a decoder has made of a message. Undefined means that the message is not one of its own. */
export type Decoded = { value: unknown } | { error: unknown } | undefined;

/** The text of a larger message is not remembered, to save memory. */
const MAX_REMEMBERED_BYTES = 65_536;

export function isMessageData(value: unknown): value is MessageData {
  return typeof value === 'string' || isBytes(value) || isBlob(value);
}

/** Runs a decoder of the test's, and never throws. */
export function tryDecoding(decode: () => unknown): Decoded {
  try {
    const value = decode();
    return value === undefined ? undefined : { value };
  } catch (error) {
    return { error };
  }
}

/** A decoder gets a copy, since it may keep or change its input. */
export function copyForDecoder(bytes: Bytes): Uint8Array {
  return viewOf(bytes).slice();
}

/** The codec of one installation or one server. */
export class MessageCodec {
  readonly #codec: Codec;
  /** The values that have been encoded, in words, by the content of their messages. */
  readonly #previews = new Map<string, string>();

  constructor(codec: Codec) {
    this.#codec = codec;
  }

  /** JSON is always text, and can be read as it is. */
  get isJson(): boolean {
    return this.#codec === 'json';
  }

  /** `describeCall` gives the start of the error, if the value cannot be encoded. */
  encode(value: unknown, describeCall: () => string): MessageData {
    const codec = this.#codec;
    if (codec === 'json') return toJsonText(value, describeCall, 'Pass plain data.');
    const data = encodeWith(codec, value, describeCall);
    const key = keyOf(data);
    if (key !== undefined) this.#previews.set(key, previewValue(value));
    return data;
  }

  /** A Blob is never decoded, since it cannot be read synchronously. */
  decode(data: MessageData): Decoded {
    const codec = this.#codec;
    if (codec === 'json') {
      return typeof data === 'string' ? tryDecoding(() => JSON.parse(data)) : undefined;
    }
    if (isBlob(data)) return undefined;
    return tryDecoding(() => {
      const value = codec.decode(typeof data === 'string' ? data : copyForDecoder(data));
      if (!isThenable(value)) return value;
      // The report names the mistake, so a rejection has nothing to add.
      value.then(undefined, () => {});
      throw new TypeError('decode must return its value, and not a promise');
    });
  }

  /** The message as the test gets it: its value, or the message itself if it cannot be decoded. */
  read(data: MessageData): unknown {
    const decoded = this.decode(data);
    return decoded && 'value' in decoded ? decoded.value : data;
  }

  /**
   * The value that `encode()` has made this message from, in words. Decoding it would not do: with
   * Protocol Buffers, `decode` reads the application's requests, and would misread a server's reply.
   */
  previewEncoded(data: MessageData): string | undefined {
    const key = keyOf(data);
    return key === undefined ? undefined : this.#previews.get(key);
  }
}

function keyOf(data: MessageData): string | undefined {
  if (typeof data === 'string') return `text ${data}`;
  if (isBlob(data) || data.byteLength > MAX_REMEMBERED_BYTES) return undefined;
  return `bytes ${toOctets(viewOf(data))}`;
}

function encodeWith(
  codec: Exclude<Codec, 'json'>,
  value: unknown,
  describeCall: () => string,
): MessageData {
  if (value === undefined) {
    throw usageErrorIn(describeCall(), 'the message is undefined. Pass a value.', TypeError);
  }
  let data: unknown;
  try {
    data = codec.encode(value);
  } catch (cause) {
    const problem = `the codec's encode threw for ${previewValue(value)}: ${truncate(messageOf(cause))}`;
    const remedy = 'Nothing was sent. Pass a value that the codec can encode.';
    throw Object.assign(usageErrorIn(describeCall(), `${problem}\n${remedy}`), { cause });
  }
  if (typeof data === 'string') return wellFormed(data);
  if (isMessageData(data)) return data;
  const isProtobufWriter = typeof (Object(data) as { finish?: unknown }).finish === 'function';
  const remedy = isProtobufWriter ? ' With protobufjs, return Type.encode(value).finish().' : '';
  const problem = `the codec's encode must return a string or bytes, but returned ${preview(data)}.`;
  throw usageErrorIn(describeCall(), problem + remedy, TypeError);
}

/** Throws if the value has no JSON form, as a function, a BigInt or a circular object has none. */
export function toJsonText(value: unknown, describeCall: () => string, remedy: string): string {
  let reason = '';
  try {
    const text: string | undefined = JSON.stringify(value);
    if (text !== undefined) return text;
  } catch (error) {
    reason = ` (${String(error)})`;
  }
  const problem = `${preview(value)} has no JSON form${reason}. ${remedy}`;
  throw usageErrorIn(describeCall(), problem, TypeError);
}

/**
 * What a test's message puts on the wire. Text and bytes go as they are, and any other value needs a
 * codec. `remedy` ends the error if there is none.
 */
export function toEmitted(
  message: unknown,
  describeCall: () => string,
  codec?: MessageCodec,
  remedy = 'To send a value as JSON, call emitJson().',
): MessageData {
  if (typeof message === 'string') return wellFormed(message);
  if (isMessageData(message)) return message;
  if (codec) return codec.encode(message, describeCall);
  const problem = `the data must be a string, an ArrayBuffer, a view or a Blob, but is ${preview(message)}.`;
  throw usageErrorIn(describeCall(), `${problem} ${remedy}`, TypeError);
}
