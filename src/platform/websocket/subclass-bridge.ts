import { CONNECTION } from '../../network/connection/controls.js';
import { patchState } from './state.js';

type Prototypes = { fake: object; real: object };

/**
 * A subclass extends one class for good, yet may get a socket of the other: a fake one through the
 * forwarder, or a real one through `only`. This puts a prototype between the subclass and its base
 * that passes each member on to the class that made the socket, so `super.send()` works for both.
 */
export function bridgeSubclass(subclass: object, prototypes: Prototypes): void {
  const { bridges } = patchState();
  let level = (subclass as { prototype: object | null }).prototype;
  while (level && !bridges.has(level)) {
    const parent = Object.getPrototypeOf(level) as object | null;
    if (parent === prototypes.fake || parent === prototypes.real) {
      const bridge = createBridge(parent, prototypes);
      bridges.add(bridge);
      Object.setPrototypeOf(level, bridge);
      return;
    }
    level = parent;
  }
}

function createBridge(parent: object, { fake, real }: Prototypes): object {
  const bridge = Object.create(parent) as object;
  const ownerOf = (socket: object): object => (Reflect.get(fake, CONNECTION, socket) ? fake : real);

  for (const key of Reflect.ownKeys(fake)) {
    const member = Object.getOwnPropertyDescriptor(fake, key)!;
    if (key === 'constructor' || (!member.get && typeof member.value !== 'function')) continue;
    member.get &&= function (this: object): unknown {
      return Reflect.get(ownerOf(this), key, this);
    };
    member.set &&= function (this: object, given: unknown): void {
      Reflect.set(ownerOf(this), key, given, this);
    };
    member.value &&= function (this: object, ...args: unknown[]): unknown {
      return Reflect.apply(Reflect.get(ownerOf(this), key), this, args);
    };
    Object.defineProperty(bridge, key, member);
  }
  return bridge;
}
