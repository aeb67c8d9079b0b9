// platform/websocket/ is about the global `WebSocket` class. This file makes the fake class for a global, from
// the parts in socket/. global.ts puts a class on the global, forwarder.ts serves the libraries that have
// copied the native class, and real-class.ts makes the sockets that are to stay real.
import { usageError } from '../../base/errors.js';
import type { Global } from '../../base/global.js';
import { readRealm, type Realm } from './socket/realm.js';
import { defineWebSocket } from './socket/socket-class.js';
import { activeSocketRouter, type SocketRouter } from '../socket-router.js';
import { findConnection } from '../../network/connection/controls.js';
import { passThrough, takesInit } from './real-class.js';
import { patchState, type FakeClass } from './state.js';

/** The fake class of this global. It is made at first use, and again after the window has navigated. */
export function fakeClassOf(target: Global): FakeClass {
  const { fakes } = patchState();
  const known = fakes.get(target);
  if (known && isCurrent(known.realm)) return known;

  const realm = readRealm(target);
  const Fake = defineWebSocket(realm, {
    findHost(): SocketRouter {
      const router = activeSocketRouter();
      if (router?.global === target && fakes.get(target) === fakeClass) return router;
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

/** Whether the window still holds this realm. A window that navigates stays the same object, and gets a new realm. */
export function isCurrent(realm: Realm): boolean {
  try {
    return (realm.global.EventTarget ?? EventTarget) === realm.EventTarget;
  } catch {
    // The window has gone to another origin.
    return false;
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

/** As `instanceof`, but ignores the class's `Symbol.hasInstance`. */
export function inherits(value: unknown, constructor: object): boolean {
  const { prototype } = constructor as { prototype?: object };
  return prototype !== undefined && Object.prototype.isPrototypeOf.call(prototype, value as object);
}
