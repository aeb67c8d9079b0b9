import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy on loopback for one connection, with the controls of a link. */
export async function pausingProxy(port) {
  let near, far;
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    [near, far] = [socket, connect({ port, host: '127.0.0.1', allowHalfOpen: true })];
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (bytes) => to.write(bytes)).on('error', () => to.destroy());
      // Node tells of an end even on a paused socket.
      from.on('end', () => (from.isPaused() ? from.once('resume', () => to.end()) : to.end()));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const both = (method) => () => [near, far].forEach((socket) => socket[method]());
  return {
    url: `ws://127.0.0.1:${server.address().port}`,
    stall: () => near.pause(),
    silence: both('pause'),
    resume: both('resume'),
    drop: both('destroy'),
    stop: () => (both('destroy')(), server.close()),
  };
}
