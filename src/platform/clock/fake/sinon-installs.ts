// A test may fake its clock and move it in one breath, so we must hear of a new clock at once. A setter
// that stayed on the global `setTimeout` would tell us, but spies treat such a member differently, and
// would bring it back after `uninstall()`.
//
// @sinonjs/fake-timers begins each install by reading `Date.isFake`. So that is what we watch, and the
// setter is in place only from then until the library has replaced `setTimeout`, in the same call.
import { Disposer, type Undo } from '../../../base/disposer.js';
import { inMicrotask } from '../../../base/microtasks.js';
import { replaceAccessor } from '../../patch.js';

type MaybeFakeDate = DateConstructor & { clock?: { _Date?: DateConstructor } };

const dateAtLoad: MaybeFakeDate = Date;

/** Calls back during each install of a clock, as soon as `setTimeout.clock` leads to it. */
export function watchSinonInstalls(onInstall: () => void): Undo {
  const RealDate = dateAtLoad.clock?._Date ?? dateAtLoad;
  if (!Object.isExtensible(RealDate) || Object.hasOwn(RealDate, 'isFake')) return () => {};
  const setters = new Disposer();

  function expectInstall(): void {
    setters.dispose();
    setters.add(
      afterNextAssignment(globalThis, 'setTimeout', (fake) => {
        if (typeof fake === 'function') setters.add(afterNextAssignment(fake, 'clock', onInstall));
      }),
    );
    // The install may fail, or may leave `setTimeout` real.
    inMicrotask(() => setters.dispose());
  }

  const undo = replaceAccessor(RealDate, 'isFake', {
    get: expectInstall,
    // The library's fake Date extends the real one, and sets this member on itself.
    set(this: object, value: unknown) {
      const member = { value, writable: true, enumerable: true, configurable: true };
      Object.defineProperty(this, 'isFake', member);
    },
  });
  return () => {
    setters.dispose();
    undo();
  };
}

/** Calls back once, when the member has been assigned and is an ordinary one again. */
function afterNextAssignment(
  owner: object,
  name: string,
  listener: (value: unknown) => void,
): Undo {
  const patch = new Disposer();
  if (Object.getOwnPropertyDescriptor(owner, name)?.configurable !== false) {
    const current: unknown = Reflect.get(owner, name);
    const set = (value: unknown): void => {
      patch.dispose();
      Reflect.set(owner, name, value);
      listener(value);
    };
    patch.add(replaceAccessor(owner, name, { get: () => current, set }));
  }
  return () => patch.dispose();
}
