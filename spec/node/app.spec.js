import '../clients/app.spec.js';
import '../clients/exploring-servers.spec.js';
import '../clients/instances.spec.js';
import '../clients/restarting.spec.js';
import '../clients/server-processes.spec.js';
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

describe('a hundred restarts', () => {
  it('open no port, and leave no timer, handle, listener or server', () => {
    const code = `
      import { once } from 'node:events';
      import { setFlagsFromString } from 'node:v8';
      import { runInNewContext } from 'node:vm';
      import { Server } from 'socket.io';
      import { flushServersAsync, install, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      install();
      const lives = [];
      const server = serveApp('/', () => {
        const sockets = new Server(3000);
        setInterval(() => sockets.emit('tick'), 1000);
        process.on('SIGTERM', () => sockets.close());
        lives.push(new WeakRef(sockets));
      });
      const busy = () => process.getActiveResourcesInfo().filter((it) => /Timeout|TCP/.test(it));
      for (let count = 0; count < 100; count++) {
        await once(new WebSocket('wss://example.test/socket.io/?EIO=4&transport=websocket'), 'message');
        await (await fetch('https://example.test/socket.io/?EIO=4&transport=polling')).text();
        await server.restart();
      }
      await flushServersAsync();
      const before = busy();
      uninstall();
      await new Promise((resolve) => setImmediate(resolve));
      setFlagsFromString('--expose-gc');
      runInNewContext('gc')();
      console.log(before.join(), busy().length, process.listenerCount('SIGTERM'), lives.filter((it) => it.deref()).length < 5);`;
    expect(runModule(code)).toBe('Timeout 0 0 true');
  });
});

describe('a start that is still at work at uninstall()', () => {
  it('opens no port, and then leaves no patch', () => {
    const code = `
      import { createServer, Server } from 'node:net';
      import { install, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      const [before, server] = [Server.prototype._listen2, createServer()];
      let begin;
      install();
      serveApp('/', () => new Promise((resolve) => (begin = resolve)).then(() => server.listen(0)));
      uninstall();
      begin();
      setImmediate(() => console.log(server.listening, Server.prototype._listen2 === before));`;
    expect(runModule(code)).toBe('false true');
  });
});

describe('an async start that throws', () => {
  it('is an error of the running test, and its clients are refused', () => {
    const code = `
      import { once } from 'node:events';
      import { install } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      install();
      serveApp('/', () => Promise.reject(new Error('No database')));
      const closed = new Promise((resolve) => (new WebSocket('wss://example.test/').onclose = resolve));
      const [[{ message }], { code }] = await Promise.all([once(process, 'uncaughtException'), closed]);
      console.log(message, code);`;
    expect(runModule(code)).toBe('No database 1006');
  });
});
