import { findConnection } from '../../connection/controls.js';
import { mistake } from '../../base/errors.js';
import { readRealm, type Global, type Realm } from '../../clients/browser/realm.js';
import { defineWebSocket } from '../../clients/browser/socket-class.js';
import { currentInstallation, sharedState } from '../../registry/shared-state.js';

/** A target's fake `WebSocket`, made once. */
export interface FakeClass {
  readonly realm: Realm;
  readonly Fake: typeof WebSocket;
  /** The class that it last replaced. */
  Real?: typeof WebSocket;
  /** Puts that class back. */
  restore?: () => void;
}

export function fakeClassOf(target: Global): FakeClass {
  const { fakes } = sharedState();
  const known = fakes.get(target);
  if (known && isCurrent(known.realm)) return known;

  const realm = readRealm(target);
  const Fake = defineWebSocket(realm, () => {
    const installation = currentInstallation();
    if (installation?.realm === realm) return installation;
    throw mistake(
      'new WebSocket(): this is the fake class, but it is not installed. Call install() first, ' +
        'or stop what opens sockets (a reconnect timer, say) before uninstall().',
    );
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
