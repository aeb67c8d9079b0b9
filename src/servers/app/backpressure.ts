// What the kernels of both ends would take, so that a writer which heeds backpressure stops.
import type { Channel } from '../../network/channel.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Client } from '../../network/connection/client.js';
import type { Network } from '../../network/network.js';
import type { MemorySocket } from '../../platform/node/client/memory-socket.js';

/** While the other end does not read. */
const UNREAD_WINDOW_BYTES = 65_536;
/** While it only has had no turn to. */
export const KERNEL_BUFFER_BYTES = 4 * 2 ** 20;

/** Keeps the client's writes back while the server is behind. Returns what to call as it hears one. */
export function throttleSends({ link }: Connection, socket: MemorySocket): (size: number) => void {
  const { buffer } = link;
  let heard = 0;
  link.setReader({
    isStream: true,
    isBehind: () =>
      !socket.destroyed &&
      (socket.readableFlowing === false
        ? socket.readableLength + buffer.waiting > UNREAD_WINDOW_BYTES
        : buffer.written - heard > KERNEL_BUFFER_BYTES),
  });
  for (const event of ['resume', 'close']) socket.on(event, () => link.drain());
  return (size) => {
    heard += size;
    if (buffer.waiting > 0) link.drain();
  };
}

/** Returns what completes each write of the server's. `flush` sends on what is written so far. */
export function throttleWrites(
  network: Network,
  { link, inbox }: Channel,
  clientStream: Client['reading'],
  flush?: () => void,
): (size: number, done: () => void) => void {
  let unreadBytes = 0;
  let undeliveredBytes = 0;
  return (size, done) => {
    unreadBytes = link.isSilent || clientStream?.isPaused() ? unreadBytes + size : 0;
    undeliveredBytes += size;
    if (unreadBytes > UNREAD_WINDOW_BYTES) {
      if (link.isSilent) link.queueAtServer(done);
      else clientStream!.once('resume', () => done());
    } else if (undeliveredBytes > KERNEL_BUFFER_BYTES && network.isActive) {
      undeliveredBytes = 0;
      flush?.();
      if (inbox.waiting === 0 && !link.delaysDeliveries) done();
      else network.scheduler.withoutDelivering(() => inbox.enqueue(() => link.queueAtServer(done)));
    } else done();
  };
}
