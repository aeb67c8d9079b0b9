import { usageError } from '../../base/errors.js';
import type { Address } from '../../network/address.js';
import type { FakeClass } from './state.js';
import { bridgeSubclass } from './subclass-bridge.js';

/** Constructs the class that the fake replaced. If that is the forwarder, it makes a native socket. */
export function constructReal(
  fakeClass: FakeClass,
  args: unknown[],
  newTarget?: object,
): WebSocket {
  const Real = fakeClass.Real!;
  fakeClass.passingThrough = true;
  try {
    return Reflect.construct(Real, args, (newTarget as typeof WebSocket | undefined) ?? Real);
  } finally {
    fakeClass.passingThrough = false;
  }
}

/** The real socket for a URL that the option `only` leaves out. */
export function passThrough(
  fakeClass: FakeClass,
  address: Address,
  args: unknown[],
  newTarget: object,
): WebSocket {
  const { Fake, Real } = fakeClass;
  // A call during another pass-through shows that the class which we took for real only wraps the fake.
  if (!Real || fakeClass.passingThrough) {
    throw usageError(
      `new WebSocket(): ${address.href} matches no pattern of the option 'only', and there is no ` +
        'real WebSocket to give it to. Add a pattern for it, or set the global before install().',
    );
  }
  if (newTarget === Fake) return constructReal(fakeClass, args);
  bridgeSubclass(newTarget, { fake: Fake.prototype, real: Real.prototype });
  return constructReal(fakeClass, args, newTarget);
}

const takesInitByClass = /* @__PURE__ */ new WeakMap<object, boolean>();

/**
 * Whether the real class takes an object of options as its second argument, as Node's does. The class is
 * tried with such an object. It reads its arguments and then refuses the URL, so nothing is dialled.
 */
export function takesInit(fakeClass: FakeClass): boolean {
  const { Real, passingThrough } = fakeClass;
  if (!Real || passingThrough) return false;
  if (!takesInitByClass.has(Real)) {
    takesInitByClass.set(Real, false);
    const init = {
      get protocols(): string[] {
        takesInitByClass.set(Real, true);
        return [];
      },
    };
    try {
      constructReal(fakeClass, ['about:blank', init]);
    } catch {
      // The class has refused the URL, as intended.
    }
  }
  return takesInitByClass.get(Real)!;
}
