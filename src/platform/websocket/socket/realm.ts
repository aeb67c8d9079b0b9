// A realm is one global with its own built-in classes, such as a jsdom window. The fake builds its
// events, errors and data from the classes of the realm that the application runs in.
import { fromCaller } from '../../../base/stack.js';
import type { Global } from '../../../base/global.js';
import { isReactNativePreset } from './react-native.js';

const BUILT_IN_NAMES = [
  'Array',
  'ArrayBuffer',
  'Blob',
  'DOMException',
  'Event',
  'EventTarget',
  'Math',
  'String',
  'TypeError',
] as const;

/** The classes of one global, so that all the application is handed passes its own `instanceof`. */
export interface Realm extends Pick<
  Global,
  (typeof BUILT_IN_NAMES)[number] | keyof typeof EVENT_FIELDS
> {
  readonly global: Global;
  readonly isReactNative: boolean;
  /** Names the realm's implementation of EventTarget, if it is one that departs from the standard. */
  readonly strayEvents: 'node' | 'happy-dom' | undefined;
}

export function readRealm(global: Global): Realm {
  const builtIns = Object.fromEntries(
    BUILT_IN_NAMES.map((name) => [name, global[name] ?? globalThis[name]]),
  ) as unknown as Pick<Global, (typeof BUILT_IN_NAMES)[number]>;

  // Node 20 and 22 have no CloseEvent, and a test environment may mix two implementations.
  function eventClass<Name extends keyof typeof EVENT_FIELDS>(name: Name): Global[Name] {
    const found = global[name] ?? globalThis[name];
    return found?.prototype instanceof builtIns.Event
      ? found
      : (defineEventClass(builtIns.Event, name) as Global[Name]);
  }

  return {
    ...builtIns,
    global,
    isReactNative: isReactNativePreset(global),
    strayEvents: findStrayEvents(builtIns.EventTarget),
    CloseEvent: eventClass('CloseEvent'),
    ErrorEvent: eventClass('ErrorEvent'),
    MessageEvent: eventClass('MessageEvent'),
  };
}

function findStrayEvents(Target: typeof EventTarget): Realm['strayEvents'] {
  if (Symbol.for('nodejs.event_target') in Target) return 'node';
  return 'attachEvent' in Target.prototype ? 'happy-dom' : undefined;
}

export function typeError(realm: Realm, message: string): Error {
  return fromCaller(new realm.TypeError(message));
}

const LEGACY_CODES = { InvalidStateError: 11, SyntaxError: 12, InvalidAccessError: 15 };

export function domException(
  realm: Realm,
  name: keyof typeof LEGACY_CODES,
  message: string,
): Error {
  const error = fromCaller(new realm.DOMException(message, name));
  // The DOMException of happy-dom has no `code`.
  return error.code ? error : Object.defineProperty(error, 'code', { value: LEGACY_CODES[name] });
}

/** The fields of each event class that a realm may lack, with their defaults. */
const EVENT_FIELDS = {
  CloseEvent: { wasClean: false, code: 0, reason: '' },
  ErrorEvent: { message: '', filename: '', lineno: 0, colno: 0, error: undefined },
  MessageEvent: { data: null, origin: '', lastEventId: '', source: null, ports: [] },
};

function defineEventClass(Base: typeof Event, name: keyof typeof EVENT_FIELDS): unknown {
  class StandIn extends Base {
    readonly #init: Record<string, unknown>;

    constructor(type: string, init: EventInit = {}) {
      super(type, init);
      this.#init = { ...EVENT_FIELDS[name], ...init };
    }

    static {
      for (const field of Object.keys(EVENT_FIELDS[name])) {
        Object.defineProperty(this.prototype, field, {
          enumerable: true,
          configurable: true,
          get(this: StandIn): unknown {
            return this.#init[field];
          },
        });
      }
    }
  }
  nameInterface(StandIn, name);
  return StandIn;
}

/** Gives a class the name and the tag of a platform interface, whatever a minifier calls it. */
export function nameInterface(constructor: { prototype: object }, name: string): void {
  Object.defineProperty(constructor, 'name', { value: name });
  Object.defineProperty(constructor.prototype, Symbol.toStringTag, {
    value: name,
    configurable: true,
  });
}
