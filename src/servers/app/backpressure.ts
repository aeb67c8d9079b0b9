// What the kernels of both ends would take, so that a writer which heeds backpressure stops.
import type { MemorySocket } from '../../platform/node/client/memory-socket.js';
import type { Connection } from '../../network/connection/connection.js';

/** While the other end does not read. */
const WINDOW = 65_536;
/** While it only has had no turn to. */
export const KERNEL = 4 * 2 ** 20;

/** Keeps the client's writes back while the server is behind. Returns what to call as it hears one. */
export function paceSends({ link }: Connection, socket: MemorySocket): (size: number) => void {
  const { buffer } = link;
  let heard = 0;
  link.setReader({
    isStream: true,
    isBehind: () =>
      !socket.destroyed &&
      (socket.readableFlowing === false
        ? socket.readableLength + buffer.waiting > WINDOW
        : buffer.written - heard > KERNEL),
  });
  for (const event of ['resume', 'close']) socket.on(event, () => link.drain());
  return (size) => {
    heard += size;
    if (buffer.waiting > 0) link.drain();
  };
}

/** Returns what completes each write of the server's. `flush` sends on what is written so far. */
export function paceWrites(
  { link, inbox, client, network }: Connection,
  flush?: () => void,
): (size: number, done: () => void) => void {
  let [unread, undelivered] = [0, 0];
  return (size, done) => {
    unread = link.isSilent || client.reading?.isPaused() ? unread + size : 0;
    undelivered += size;
    if (unread > WINDOW) {
      if (link.isSilent) link.later(done);
      else client.reading!.once('resume', () => done());
    } else if (undelivered > KERNEL && network.isActive) {
      undelivered = 0;
      flush?.();
      if (inbox.waiting === 0 && !link.isSlow) done();
      else network.scheduler.withoutDelivering(() => inbox.run(() => void link.later(done)));
    } else done();
  };
}
