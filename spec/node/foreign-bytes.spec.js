import { runInNewContext } from 'node:vm';
import { useFake } from '../support/runner.js';
import { open } from '../support/sockets.js';

const SOURCES = {
  'a pooled Buffer': () => Buffer.from([1, 2, 3]),
  "another realm's view": () => runInNewContext('Uint8Array.of(0, 1, 2, 3, 4).subarray(1, 4)'),
  "another realm's ArrayBuffer": () => runInNewContext('Uint8Array.of(1, 2, 3).buffer'),
};

for (const [name, create] of Object.entries(SOURCES)) {
  describe(name, () => {
    useFake();

    it('arrives as just its bytes, in an ArrayBuffer of this realm', () => {
      const socket = open();
      socket.binaryType = 'arraybuffer';
      socket.emitMessage(create());
      expect(socket.events[0]).toBeInstanceOf(ArrayBuffer);
      expect([...new Uint8Array(socket.events[0])]).toEqual([1, 2, 3]);
    });

    it('is sent as just its bytes, as they were at the call', () => {
      const [socket, bytes] = [open(), create()];
      socket.send(bytes);
      (ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes)).fill(0);
      expect(socket.bufferedAmount).toBe(3);
      expect(socket).toHaveSentMessages([Uint8Array.of(1, 2, 3)]);
      expect(socket).toHaveSent(create());
    });
  });
}
