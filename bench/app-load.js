// Echoes from a real `ws` server in memory, at two loads.
import { once } from 'node:events';
import NodeSocket, { WebSocketServer } from 'ws';
import { withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { check, median } from './timing.js';

const TEXT = '{"type":"say","text":"Hello, world"}';

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);

const echo = (connect, count) =>
  withMock(async () => {
    serveApp('http://example.test', () =>
      new WebSocketServer({ port: 1 }).on('connection', (it) =>
        it.on('message', (data) => it.send(`${data}`)),
      ),
    );
    const socket = connect('ws://example.test/');
    await once(socket, 'open');
    let heard = 0;
    const [before, start] = [heap(), performance.now()];
    await new Promise((resolve) => {
      socket.addEventListener('message', () => ++heard === count && resolve());
      for (let sent = 0; sent < count; sent++) socket.send(TEXT);
    });
    const microseconds = ((performance.now() - start) * 1000) / count;
    check('Echoes', heard, count);
    return [microseconds, (heap() - before) / count];
  });

export async function scaleApp() {
  const results = {};
  const clients = {
    "A browser's socket": (url) => new WebSocket(url),
    'A `ws` client': (url) => new NodeSocket(url),
  };
  for (const [name, connect] of Object.entries(clients)) {
    const [small, large] = [[], []];
    for (let round = 0; round < 5; round++) {
      small.push(await echo(connect, 10_000));
      large.push(await echo(connect, 100_000));
    }
    const middle = (samples, at) => median(samples.map((it) => it[at]));
    results[name] = {
      'µs each of 10,000': middle(small, 0),
      'Of 100,000': middle(large, 0),
      'Bytes each of 10,000': middle(small, 1),
      'Bytes each of 100,000': middle(large, 1),
    };
  }
  return results;
}
