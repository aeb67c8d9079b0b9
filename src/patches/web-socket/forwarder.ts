import { activeSwitchboard } from '../../clients/switchboard.js';
import { inherits, isSocketOf } from './fake-class.js';
import { replaceWebSocket } from './global.js';
import { noteRealSocket } from './real-sockets.js';
import { patchState } from './state.js';
import { bridgeSubclass } from './subclass-bridge.js';

/**
 * Stands in for the native class for good, so that a library which copies the global as it is imported
 * gets the fake while one is installed, and the native socket otherwise.
 */
export function placeForwarder(): void {
  const { fakes, forwarders } = patchState();
  const Native = globalThis.WebSocket;
  if (typeof Native !== 'function' || forwarders.has(Native)) return;
  if (Native === fakes.get(globalThis)?.Fake) return;

  function hasInstance(this: object, value: unknown): boolean {
    const fakeClass = this === forwarder ? fakes.get(globalThis) : undefined;
    return inherits(value, this) || (fakeClass !== undefined && isSocketOf(fakeClass, value));
  }

  const forwarder: typeof WebSocket = new Proxy(Native, {
    construct(_, args, newTarget): object {
      const fakeClass = activeSwitchboard()?.global === globalThis && fakes.get(globalThis);
      const direct = newTarget === forwarder;
      if (!fakeClass || fakeClass.passingThrough) {
        const socket = Reflect.construct(Native, args, direct ? Native : newTarget) as WebSocket;
        if (!fakeClass) noteRealSocket(socket);
        return socket;
      }
      const { Fake } = fakeClass;
      if (!direct) bridgeSubclass(newTarget, { fake: Fake.prototype, real: Native.prototype });
      return Reflect.construct(Fake, args, direct ? Fake : newTarget);
    },
    get: (_, key, receiver) =>
      key === Symbol.hasInstance ? hasInstance : Reflect.get(Native, key, receiver),
  });
  forwarders.add(forwarder);
  // If the global cannot be replaced, `install()` is where that is reported.
  replaceWebSocket(globalThis, forwarder);
}
