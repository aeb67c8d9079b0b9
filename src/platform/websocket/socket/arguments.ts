// The application's arguments, converted as Web IDL says. The realm's own built-ins do the
// converting, so that what they throw belongs to that realm.
import { copyBytes, isBlob, isBytes, tagOf } from '../../../base/bytes.js';
import type { Global } from '../../../base/global.js';
import { utf8Length, wellFormed } from '../../../base/text.js';
import { toAddress } from '../../../network/address.js';
import { MAX_REASON_BYTES } from '../../../network/connection/close-frame.js';
import type { Request } from '../../../network/connection/request.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import { domException, typeError, type Realm } from './realm.js';

const NORMAL_CLOSURE = 1000;
const NO_STATUS_RECEIVED = 1005;
const MAX_UNSIGNED_SHORT = 0xffff;

/** What a header's name or a subprotocol may consist of: https://www.rfc-editor.org/rfc/rfc9110#name-tokens */
export const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

export function requireArguments(
  realm: Realm,
  member: string,
  needed: number,
  given: number,
): void {
  if (given < needed) {
    throw typeError(realm, `${member} needs ${needed} argument(s), but got ${given}.`);
  }
}

/** Whether the value is an object in the language's sense, which includes functions. */
export function isObjectOrFunction(value: unknown): value is object {
  return Object(value) === value;
}

export function toDomString(realm: Realm, value: unknown): string {
  if (typeof value === 'string') return value;
  // Unlike `String()`, `concat` throws for a Symbol, as Web IDL requires.
  return realm.String.prototype.concat.call('', value as string);
}

/** What the constructor's arguments ask for in the handshake, besides the URL. */
export interface Offer {
  protocols: unknown;
  headers?: Record<string, string>;
}

/** https://websockets.spec.whatwg.org/#dom-websocket-websocket */
export function toRequest(realm: Realm, typed: string, offer: Offer, target: object): Request {
  const protocols = toProtocols(realm, offer.protocols);
  const refuse = (problem: string): Error =>
    domException(realm, 'SyntaxError', `Failed to construct 'WebSocket': ${problem}`);

  const scope = realm.global as Partial<Global>;
  const address = toAddress(typed, () => scope.document?.baseURI ?? scope.location?.href, refuse);
  const check = Reflect.get(target, CHECK_PROTOCOLS) ?? checkProtocols;
  check(protocols, refuse);
  return { address, protocols, headers: offer.headers };
}

/** The key of a static method with which a subclass of the fake replaces `checkProtocols`. */
export const CHECK_PROTOCOLS = Symbol.for('ws-double.check-protocols');

export function checkProtocols(offered: unknown[], refuse: (problem: string) => Error): void {
  offered.forEach((protocol, index) => {
    if (typeof protocol !== 'string' || !HTTP_TOKEN.test(protocol)) {
      throw refuse(`The subprotocol '${String(protocol)}' is invalid.`);
    }
    if (offered.indexOf(protocol) < index) {
      throw refuse(`The subprotocol '${protocol}' is duplicated.`);
    }
  });
}

function toProtocols(realm: Realm, value: unknown): string[] {
  if (value === undefined) return [];
  const iterable = value as Iterable<unknown>;
  const isList = isObjectOrFunction(value) && iterable[Symbol.iterator] != null;
  if (!isList) return [toDomString(realm, value)];
  return [...realm.Array.from(iterable, (item) => toDomString(realm, item))];
}

/** What `send()` puts on the wire, safe from later changes to the argument. */
export function toSent(realm: Realm, data: unknown): MessageData {
  if (typeof data === 'string') return wellFormed(data);
  if (isBlob(data)) return data;
  if (!isBytes(data)) return wellFormed(toDomString(realm, data));
  const buffer = ArrayBuffer.isView(data) ? data.buffer : data;
  if (tagOf(buffer) === 'SharedArrayBuffer' || (buffer as { resizable?: boolean }).resizable) {
    throw typeError(realm, 'WebSocket.send cannot send a shared or resizable buffer.');
  }
  return copyBytes(data);
}

/** https://websockets.spec.whatwg.org/#dom-websocket-close */
export function toCloseFrame(realm: Realm, code: unknown, reason: unknown): [number, string] {
  const number = code === undefined ? undefined : toClampedUnsignedShort(realm, code);
  const text = reason === undefined ? '' : wellFormed(toDomString(realm, reason));
  if (number !== undefined && !isCodeForApplications(number)) {
    const problem = `WebSocket.close needs the code 1000 or one from 3000 to 4999, but got ${number}.`;
    throw domException(realm, 'InvalidAccessError', problem);
  }
  if (utf8Length(text) > MAX_REASON_BYTES) {
    const problem = `WebSocket.close needs a reason of at most ${MAX_REASON_BYTES} UTF-8 bytes.`;
    throw domException(realm, 'SyntaxError', problem);
  }
  // A close frame has no room for a reason without a code.
  return number === undefined ? [NO_STATUS_RECEIVED, ''] : [number, text];
}

function isCodeForApplications(code: number): boolean {
  return code === NORMAL_CLOSURE || (code >= 3000 && code <= 4999);
}

/** Web IDL's `[Clamp] unsigned short`, which rounds a half to the even neighbour. */
function toClampedUnsignedShort(realm: Realm, value: unknown): number {
  // `Math.max` of one value only converts it. Unlike `Number()`, it throws for a BigInt.
  const number = realm.Math.max(value as number);
  if (Number.isNaN(number)) return 0;
  const bounded = Math.min(Math.max(number, 0), MAX_UNSIGNED_SHORT);
  return bounded % 1 === 0.5 ? 2 * Math.round(bounded / 2) : Math.round(bounded);
}

export interface ListenerOptions {
  capture: boolean;
  once?: boolean;
  passive?: boolean;
  signal?: AbortSignal;
}

export function toCapture(options: unknown): boolean {
  return Boolean(isObjectOrFunction(options) ? (options as EventListenerOptions).capture : options);
}

/** https://dom.spec.whatwg.org/#event-flatten-more */
export function toListenerOptions(realm: Realm, options: unknown): ListenerOptions {
  const capture = toCapture(options);
  if (!isObjectOrFunction(options)) return { capture };
  const { once, passive, signal } = options as AddEventListenerOptions;
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw typeError(realm, "The listener option 'signal' must be an AbortSignal.");
  }
  return { capture, once, passive, signal };
}

export function toListener(realm: Realm, value: unknown): object | null {
  if (value != null && !isObjectOrFunction(value)) {
    throw typeError(realm, 'An event listener must be a function or an object.');
  }
  return value ?? null;
}
