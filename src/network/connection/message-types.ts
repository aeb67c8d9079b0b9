// The public types for messages as values: the codec, and the match that picks a message out.
import type { Bytes } from '../../base/bytes.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- each library declares types of its own here */
/**
 * How values become messages, and messages become values.
 *
 * @example
 * import { decode, encode } from '@msgpack/msgpack';
 * install({ codec: { encode, decode } });
 */
export type Codec =
  | 'json'
  | {
      /** Turns a value that the test emits into text or bytes. */
      encode(value: any): string | Bytes | Blob;
      /**
       * Turns a message, which is a string or a `Uint8Array`, into a value. If this throws or returns
       * `undefined`, the test gets the message as it is. One message may be decoded several times.
       */
      decode(data: any): unknown;
    };
/* eslint-enable @typescript-eslint/no-explicit-any */

/** A runner's placeholder, such as `expect.any(Number)`. Playwright's type for one names no member. */
interface Placeholder {
  asymmetricMatch?: unknown;
}

type Primitive = string | number | bigint | boolean | null;

/** Some of a value's fields, at any depth. */
type Fields<Value> =
  | Placeholder
  | (Value extends string ? RegExp : never)
  | (Value extends Bytes | Date
      ? Value
      : Value extends object
        ? { readonly [Name in keyof Value]?: Fields<Value[Name]> }
        : Value);

/**
 * Picks out messages. A string matches equal text, a RegExp tests text, and bytes match by content. A
 * plain object matches a message that has at least those fields, at any depth. A function is given each
 * message, and returns whether it matches.
 */
export type Match<Sent> =
  | ((message: Sent) => unknown)
  | string
  | RegExp
  | Bytes
  | (Blob | Bytes extends Sent ? Primitive | object : Fields<Sent>);

/** For each field of a match, whether a message of this type could have that field with that value. */
type FieldChecks<Message, Given> = {
  [Name in keyof Given]-?: Name extends keyof Message
    ? Given[Name] extends Primitive
      ? Given[Name] extends Message[Name]
        ? true
        : false
      : true
    : false;
}[keyof Given];

type Candidates<Sent, Given> = Sent extends unknown
  ? false extends FieldChecks<Sent, Given>
    ? never
    : Sent
  : never;

type Narrowed<Sent, Given> = Blob | Bytes extends Sent
  ? Sent
  : [Candidates<Sent, Given>] extends [never]
    ? Sent
    : Candidates<Sent, Given>;

/**
 * Those members of the union `Sent` that a match can pick, so that `{ type: 'login' }` narrows it. A method
 * uses this as the default of a type parameter. In its result, it would keep a connection with typed
 * messages from being assignable to one with unknown messages.
 */
export type Matched<Sent, Given> = Extract<Narrowed<Sent, Given>, Sent>;
