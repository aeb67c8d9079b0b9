import { flushServers, serve, withMock } from 'ws-double';
import { check, median } from './timing.js';

const HOLDS = {
  'Stalled, resumed a message at a time': {
    hold: (socket) => socket.stall(),
    release(socket, count) {
      for (let left = count; left > 0; left--) socket.resume(1);
    },
  },
  'Silent, both ways': {
    hold: (socket) => socket.silence(),
    down: true,
    release: (socket) => socket.resume(),
  },
};

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);

/** Microseconds to hold and deliver a message, and the bytes that it takes while it is held. */
function measure({ hold, down, release }, count) {
  let heard = 0;
  serve('*', { message: () => heard++ });
  const socket = new WebSocket('wss://example.test/');
  socket.onmessage = () => heard++;
  flushServers();
  hold(socket);
  const before = heap();
  let time = -performance.now();
  for (let left = count; left > 0; left--) {
    if (down && left % 2) socket.emitMessage('a');
    else socket.send('a');
  }
  time += performance.now();
  const bytes = heap() - before;
  check('Messages through a held link', heard, 0);
  time -= performance.now();
  release(socket, count);
  flushServers();
  time += performance.now();
  check('Messages', heard, count);
  return [(time * 1000) / count, bytes / count];
}

export function scaleHeldLinks() {
  const rows = Object.entries(HOLDS).map(([name, job]) => {
    const [small, large] = [10_000, 100_000].map((count) => {
      const samples = Array.from({ length: 7 }, () => withMock(() => measure(job, count)));
      return [0, 1].map((at) => median(samples.map((sample) => sample[at])));
    });
    const figures = {
      'µs each of 10,000': small[0],
      'Of 100,000': large[0],
      'Bytes each of 10,000': small[1],
      'Bytes each of 100,000': large[1],
    };
    return [name, figures];
  });
  return Object.fromEntries(rows);
}
