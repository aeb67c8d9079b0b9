// Imitates the buffers that the kernels of both ends have, so that a writer which heeds backpressure stops.
import type { Channel } from '../../network/channel.js';
import type { Client } from '../../network/connection/client.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Network } from '../../network/network.js';
import type { MemorySocket } from '../../platform/node/client/memory-socket.js';

/** How much can be written while the other end has paused. */
const UNREAD_WINDOW_BYTES = 65_536;
/** How much can be written before the other end has had a turn to read. */
export const KERNEL_BUFFER_BYTES = 4 * 2 ** 20;

/** Keeps the client's writes back while the server is behind. Returns a function to call with the size of each message that arrives. */
export function throttleSends({ link }: Connection, socket: MemorySocket): (size: number) => void {
  const { buffer } = link;
  let arrivedBytes = 0;
  link.setReader({
    isStream: true,
    isBehind(): boolean {
      if (socket.destroyed) return false;
      const isPaused = socket.readableFlowing === false;
      if (isPaused) return socket.readableLength + buffer.waiting > UNREAD_WINDOW_BYTES;
      return buffer.written - arrivedBytes > KERNEL_BUFFER_BYTES;
    },
  });
  for (const event of ['resume', 'close']) socket.on(event, () => link.drain());
  return (size) => {
    arrivedBytes += size;
    if (buffer.waiting > 0) link.drain();
  };
}

/** Returns a function that completes each write of the server's, now or when there is room. `flush` sends on what is written so far. */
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
      else network.scheduler.deferringEvents(() => inbox.enqueue(() => link.queueAtServer(done)));
    } else done();
  };
}
