import { createRequire } from 'node:module';
import * as esm from 'ws-double';
import { connect, URL } from '../support/sockets.js';

const require = createRequire(import.meta.url);
const cjs = require('ws-double');

for (const [first, second, order] of [
  [esm, cjs, 'ESM, then CJS'],
  [cjs, esm, 'CJS, then ESM'],
]) {
  describe(`two copies of the package (${order})`, () => {
    it('share one installation', async () => {
      expect(first.install).not.toBe(second.install);
      first.install();
      try {
        expect(second.install).toThrowError(/already installed/);
        second.serve(URL, { message: (data, connection) => connection.emitMessage(data) });
        const socket = connect();
        socket.addEventListener('open', () => socket.send('echo'));
        expect(await second.connections().next()).toBe(socket);
        await expectAsync(socket).toEventuallySend('echo');
        first.flushServers();
        expect(socket.events).toEqual(['open', 'echo']);
      } finally {
        second.uninstall();
      }
      expect(first.uninstall).toThrowError(/not installed/);
    });

    it('share one class', () => {
      expect(first.withMock(() => WebSocket)).toBe(second.withMock(() => WebSocket));
    });
  });
}
