// How many copies of a 64 MB message stand in memory when a call returns.
import { withMock } from 'ws-double';
import { check, mapValues } from './timing.js';

const SIZE = 64 * 2 ** 20;

const CALLS = {
  '`send()`'(socket, bytes) {
    socket.send(bytes);
    socket.transcript();
    return socket.sentMessages()[0];
  },
  '`emitMessage()`'(socket, bytes) {
    let heard;
    socket.binaryType = 'arraybuffer';
    socket.onmessage = ({ data }) => (heard = data);
    socket.emitMessage(bytes);
    socket.transcript();
    return heard;
  },
};

export function countCopies() {
  const bytes = new Uint8Array(SIZE).fill(1);
  return mapValues(CALLS, (call, name) =>
    withMock(() => {
      const socket = new WebSocket('wss://example.test/');
      socket.openHandshake().respond();
      // The second waits for the first to free its buffers.
      globalThis.gc();
      globalThis.gc();
      const before = process.memoryUsage().arrayBuffers;
      check(name, call(socket, bytes).byteLength, SIZE);
      return (process.memoryUsage().arrayBuffers - before) / SIZE;
    }),
  );
}
