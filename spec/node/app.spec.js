import '../clients/app.spec.js';
import { runModule } from '../support/node-script.js';

describe('a served Socket.IO server', () => {
  it('keeps no process alive after uninstall()', () => {
    const code = `
      import { createServer } from 'node:http';
      import { Server } from 'socket.io';
      import { flushServersAsync, install, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      install();
      const server = createServer();
      new Server(server);
      serveApp('/', server);
      const socket = new WebSocket('wss://example.test/socket.io/?EIO=4&transport=websocket');
      await flushServersAsync();
      uninstall();
      setImmediate(() => console.log(socket.readyState, process.getActiveResourcesInfo().includes('Timeout')));`;
    expect(runModule(code)).toBe('1 false');
  });
});
