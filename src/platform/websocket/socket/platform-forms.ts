// The constructor's forms outside browsers, whose sockets can set request headers.
import type { Global } from '../../../base/global.js';
import { preview } from '../../../base/preview.js';
import { HTTP_TOKEN, toDomString, type Offer } from './arguments.js';
import { typeError, type Realm } from './realm.js';

const FORBIDDEN_IN_HEADER_VALUE = /[\0\r\n]/;

/** What the class that the fake replaced can do beyond a browser's. */
export interface Platform {
  /** Whether the class takes `{ protocols, headers }` as its second argument, as Node's does. */
  takesInit(): boolean;
}

function isInit(value: unknown): value is { protocols?: unknown; headers?: unknown } {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value);
}

function isBrowser({ global, isReactNative }: Realm): boolean {
  const isNative =
    isReactNative || (global as Partial<Global>).navigator?.product === 'ReactNative';
  return !isNative && ('document' in global || 'WorkerGlobalScope' in global);
}

/** Reads the constructor's arguments after the URL, in the form of Node, a browser or React Native. */
export function toOffer(realm: Realm, platform: Platform, [, second, third]: unknown[]): Offer {
  if (isInit(second) && platform.takesInit()) {
    return { protocols: second.protocols, headers: toHeaders(realm, second.headers) };
  }
  if (!isInit(third) || isBrowser(realm)) return { protocols: second };
  // React Native takes options third, and ignores subprotocols that are not a string or an array.
  const hasProtocols = typeof second === 'string' || Array.isArray(second);
  return { protocols: hasProtocols ? second : undefined, headers: toHeaders(realm, third.headers) };
}

/** Reads headers from a record, a `Headers` or a list of pairs. */
function toHeaders(realm: Realm, given: unknown): Record<string, string> {
  const pairs =
    Symbol.iterator in Object(given)
      ? [...(given as Iterable<[unknown, unknown]>)]
      : Object.entries(given ?? {});
  const headers = new Map<string, string>();
  for (const pair of pairs) {
    const name = toDomString(realm, pair[0]);
    const value = toDomString(realm, pair[1]).trim();
    if (!HTTP_TOKEN.test(name) || FORBIDDEN_IN_HEADER_VALUE.test(value)) {
      throw typeError(realm, `Failed to construct 'WebSocket': Invalid header ${preview(name)}.`);
    }
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value}` : value);
  }
  return Object.fromEntries(headers);
}
