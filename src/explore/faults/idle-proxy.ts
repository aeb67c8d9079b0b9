import type { Channel } from '../../network/channel.js';
import { isConnection } from '../../network/connection/connection.js';
import { isOnDevice } from '../../network/device.js';
import type { FaultEffects } from './effects.js';

/** Drops each of the application's sockets once it has carried nothing for `limitMs`, while `isInForce()`. */
export function dropIdleSockets(
  effects: FaultEffects,
  limitMs: number,
  isInForce: () => boolean,
): void {
  const watched = new Set<Channel>();

  function watch(channel: Channel): void {
    if (!isConnection(channel) || !isOnDevice(channel.host) || watched.has(channel)) return;
    watched.add(channel);
    const isLive = (): boolean => isInForce() && effects.canFail(channel);
    const check = (): void => {
      // A handshake that has no answer yet is not an idle socket.
      const remainingMs = channel.response ? limitMs - effects.quietMs(channel) : limitMs;
      if (remainingMs > 0) {
        effects.after(remainingMs, check, isLive);
        return;
      }
      effects.note('the proxy dropped it as idle', channel);
      effects.drop(channel);
    };
    if (isLive()) check();
  }

  effects.installation.network.channels.forEach(watch);
  effects.events.on('channel', watch);
}
