// The tabs of one browser can talk by BroadcastChannel, and share locks. Two devices cannot: a message that
// the server has lost would reach the other user all the same.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import type { Device } from '../../../network/device.js';
import { intercept } from '../../../platform/patch.js';

type Method = (...args: unknown[]) => unknown;

/** `namedDevice` gives the device of the running code, unless that is the scenario's own. */
export function divideTabChannels(
  global: Partial<Global>,
  namedDevice: () => Device | undefined,
): Undo {
  /** Puts the device's name into the first argument, which is the name of a channel or of a lock. */
  function withDeviceName(args: unknown[]): unknown[] {
    const device = namedDevice();
    if (!device || args.length === 0) return args;
    return [`${String(args[0])} (on ${device.name})`, ...args.slice(1)];
  }

  return combineUndos([
    intercept<Method>(global, 'BroadcastChannel', 'devices', {
      construct(Original, args: unknown[], newTarget): object {
        const channel = Reflect.construct(Original, withDeviceName(args), newTarget) as object;
        return Object.defineProperty(channel, 'name', { value: String(args[0]) });
      },
    }),
    intercept<Method>(global.navigator?.locks ?? {}, 'request', 'devices', (request, self, args) =>
      Reflect.apply(request, self, withDeviceName(args)),
    ),
  ]);
}
