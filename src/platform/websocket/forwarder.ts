import { usageError } from '../../base/errors.js';
import { READY_STATES } from '../../network/connection/ready-state.js';
import { createForwarder } from '../patch.js';
import { activeSocketRouter } from '../socket-router.js';
import { inherits, isSocketOf } from './fake-class.js';
import { replaceWebSocket } from './global.js';
import { noteRealSocket } from './real-sockets.js';
import { isReactNativePreset } from './socket/react-native.js';
import { patchState } from './state.js';
import { bridgeSubclass } from './subclass-bridge.js';

/**
 * Stands in for the native class for good, so that a library which copies the global as it is imported
 * gets the fake while one is installed, and the native socket otherwise.
 */
export function forwardWebSocket(): void {
  const { fakes, forwarders } = patchState();
  const Native = globalThis.WebSocket ?? (isReactNativePreset(globalThis) && classToCopy());
  if (typeof Native !== 'function' || forwarders.has(Native)) return;
  if (Native === fakes.get(globalThis)?.Fake) return;

  function hasInstance(this: object, value: unknown): boolean {
    const fakeClass = this === forwarder ? fakes.get(globalThis) : undefined;
    return inherits(value, this) || (fakeClass !== undefined && isSocketOf(fakeClass, value));
  }

  const forwarder: typeof WebSocket = createForwarder(Native, {
    construct(_, args, newTarget): object {
      const fakeClass = activeSocketRouter()?.global === globalThis && fakes.get(globalThis);
      const direct = newTarget === forwarder;
      if (!fakeClass || fakeClass.passingThrough) {
        const socket = Reflect.construct(Native, args, direct ? Native : newTarget) as WebSocket;
        if (!fakeClass) noteRealSocket(socket);
        return socket;
      }
      const { Fake, Placed = Fake } = fakeClass;
      if (!direct) bridgeSubclass(newTarget, { fake: Fake.prototype, real: Native.prototype });
      return direct ? Reflect.construct(Placed, args) : Reflect.construct(Fake, args, newTarget);
    },
    get: (_, key, receiver) =>
      key === Symbol.hasInstance ? hasInstance : Reflect.get(Native, key, receiver),
  }).standIn;
  forwarders.add(forwarder);
  // If the global cannot be replaced, `install()` is where that is reported.
  replaceWebSocket(globalThis, forwarder);
}

/** React Native always has the global, and its libraries count on that. Its Jest preset has none. */
function classToCopy(): typeof WebSocket {
  class WebSocket extends EventTarget {
    constructor() {
      super();
      throw usageError(
        "new WebSocket(): React Native's preset has no real socket. Call install() first, and leave the URL in its option 'only'.",
      );
    }
  }
  Object.assign(WebSocket.prototype, READY_STATES);
  return Object.assign(WebSocket, READY_STATES) as never;
}
