import { CONNECTION } from '../../network/connection/controls.js';
import { patchState } from './state.js';

type Prototypes = { fake: object; real: object };

/**
 * A subclass extends either the real class or the fake, yet may get a socket of the other: a fake one through
 * the forwarder, or a real one through `only`. This function puts a prototype between the subclass and its base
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
  const prototypeFor = (socket: object): object =>
    Reflect.get(fake, CONNECTION, socket) ? fake : real;

  for (const key of Reflect.ownKeys(fake)) {
    const member = Object.getOwnPropertyDescriptor(fake, key)!;
    const isMethod = typeof member.value === 'function' && key !== 'constructor';
    if (!isMethod && !member.get) continue;
    if (isMethod) {
      member.value = function (this: object, ...args: unknown[]): unknown {
        return Reflect.apply(Reflect.get(prototypeFor(this), key), this, args);
      };
    }
    if (member.get) {
      member.get = function (this: object): unknown {
        return Reflect.get(prototypeFor(this), key, this);
      };
    }
    if (member.set) {
      member.set = function (this: object, given: unknown): void {
        Reflect.set(prototypeFor(this), key, given, this);
      };
    }
    Object.defineProperty(bridge, key, member);
  }
  return bridge;
}
