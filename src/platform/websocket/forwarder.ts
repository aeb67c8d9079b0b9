import { usageError } from '../../base/errors.js';
import { READY_STATES } from '../../network/connection/ready-state.js';
import { createForwarder } from '../patch.js';
import { activeSocketRouter } from '../socket-router.js';
import { inherits, isSocketOf } from './fake-class.js';
import { replaceWebSocket } from './global.js';
import { noteRealSocket } from './real-sockets.js';
import { isReactNativePreset } from './socket/react-native.js';
import { patchState, type FakeClass } from './state.js';
import { bridgeSubclass } from './subclass-bridge.js';

/**
 * Puts a forwarder in place of the native class, permanently, so that a library which copies the global as it is imported
 * gets the fake while one is installed, and the native socket otherwise.
 */
export function forwardWebSocket(): void {
  const { fakes, forwarders } = patchState();
  const Native = globalThis.WebSocket ?? placeholderForReactNative();
  if (typeof Native !== 'function' || forwarders.has(Native)) return;
  if (Native === fakes.get(globalThis)?.Fake) return;

  function hasInstance(this: object, value: unknown): boolean {
    const fakeClass = this === forwarder ? fakes.get(globalThis) : undefined;
    return inherits(value, this) || (fakeClass !== undefined && isSocketOf(fakeClass, value));
  }

  const forwarder: typeof WebSocket = createForwarder(Native, {
    construct(_, args, newTarget): object {
      const fakeClass = installedFakeClass();
      const isSubclass = newTarget !== forwarder;
      if (!fakeClass || fakeClass.passingThrough) {
        const socket = Reflect.construct(
          Native,
          args,
          isSubclass ? newTarget : Native,
        ) as WebSocket;
        if (!fakeClass) noteRealSocket(socket);
        return socket;
      }
      const { Fake, Placed = Fake } = fakeClass;
      if (!isSubclass) return Reflect.construct(Placed, args);
      bridgeSubclass(newTarget, { fake: Fake.prototype, real: Native.prototype });
      return Reflect.construct(Fake, args, newTarget);
    },
    get: (_, key, receiver) =>
      key === Symbol.hasInstance ? hasInstance : Reflect.get(Native, key, receiver),
  }).standIn;
  forwarders.add(forwarder);
  // If the global cannot be replaced, `install()` is where that is reported.
  replaceWebSocket(globalThis, forwarder);
}

function installedFakeClass(): FakeClass | undefined {
  if (activeSocketRouter()?.global !== globalThis) return undefined;
  return patchState().fakes.get(globalThis);
}

/** React Native's libraries count on a global `WebSocket` to copy, and its Jest preset has none. */
function placeholderForReactNative(): typeof WebSocket | undefined {
  if (!isReactNativePreset(globalThis)) return undefined;
  class WebSocket extends EventTarget {
    constructor() {
      super();
      throw usageError(
        "new WebSocket(): React Native's preset has no real socket. Call install() first. If you give the option 'only', include this socket's URL.",
      );
    }
  }
  Object.assign(WebSocket.prototype, READY_STATES);
  return Object.assign(WebSocket, READY_STATES) as never;
}
