import { usageError } from '../../base/errors.js';
import type { Global } from '../../base/global.js';
import { readRealm, type Realm } from './socket/realm.js';
import { defineWebSocket } from './socket/socket-class.js';
import { activeSocketRouter, type SocketRouter } from '../socket-router.js';
import { findConnection } from '../../network/connection/controls.js';
import { passThrough, takesInit } from './real-class.js';
import { patchState, type FakeClass } from './state.js';

export function fakeClassOf(target: Global): FakeClass {
  const { fakes } = patchState();
  const known = fakes.get(target);
  if (known && isCurrent(known.realm)) return known;

  const realm = readRealm(target);
  const Fake = defineWebSocket(realm, {
    findHost(): SocketRouter {
      const host = activeSocketRouter();
      if (host?.global === target && fakes.get(target) === fakeClass) return host;
      throw usageError(
        'new WebSocket(): this is the fake class, but it is not installed. Call install() first, ' +
          'or stop what opens sockets (a reconnect timer, say) before uninstall().',
      );
    },
    passThrough: (...args) => passThrough(fakeClass, ...args),
    takesInit: () => takesInit(fakeClass),
  });
  const fakeClass: FakeClass = { realm, Fake };
  Object.defineProperty(Fake, Symbol.hasInstance, {
    configurable: true,
    value(this: object, value: unknown): boolean {
      return this === Fake ? isSocketOf(fakeClass, value) : inherits(value, this);
    },
  });
  fakes.set(target, fakeClass);
  return fakeClass;
}

/** Whether the window still holds this realm: it keeps its identity when it navigates. */
export function isCurrent(realm: Realm): boolean {
  try {
    return (realm.global.EventTarget ?? EventTarget) === realm.EventTarget;
  } catch {
    return false; // It has gone to another origin.
  }
}

/** To the application there is one `WebSocket`, so real and fake sockets are both instances of it. */
export function isSocketOf({ Fake, Real, realm }: FakeClass, value: unknown): boolean {
  return (
    inherits(value, Fake) ||
    (Real !== undefined && inherits(value, Real)) ||
    (value instanceof realm.EventTarget && findConnection(value) !== undefined)
  );
}

/** `instanceof`, without the class's own say. */
export function inherits(value: unknown, constructor: object): boolean {
  const { prototype } = constructor as { prototype?: object };
  return prototype !== undefined && Object.prototype.isPrototypeOf.call(prototype, value as object);
}
