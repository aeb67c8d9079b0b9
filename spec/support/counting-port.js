import { once } from 'node:events';
import { createServer } from 'node:net';

/** A loopback port that counts who dials it, and hangs up. */
export async function countingPort() {
  const server = createServer((socket) => {
    port.count++;
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const port = {
    count: 0,
    host: `127.0.0.1:${server.address().port}`,
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
  return port;
}
