import type { Connection } from '../connection/connection.js';

type Duplex = import('node:stream').Duplex;

/** What the kernels of both ends would take while nobody reads. */
const WINDOW = 65_536;

/** Keeps `bufferedAmount` up while the server has paused its socket. */
export function holdSendsWhilePaused({ link }: Connection, socket: Duplex): void {
  link.paceBy({
    isBehind: () =>
      socket.readableFlowing === false &&
      !socket.destroyed &&
      socket.readableLength + link.buffer.waiting > WINDOW,
  });
  for (const event of ['resume', 'close']) socket.on(event, () => link.drain());
}

/** Returns what completes each write of the server's, which has to wait while nobody reads. */
export function paceWrites({ link, client }: Connection): (size: number, done: () => void) => void {
  let unread = 0;
  return (size, done) => {
    unread = link.isSilent || client.reading?.isPaused() ? unread + size : 0;
    if (unread <= WINDOW) done();
    else if (link.isSilent) link.later(done);
    else client.reading!.once('resume', () => done());
  };
}
