import '../clients/app-in-page.spec.js';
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

describe("a server's exit in a plain test", () => {
  const runWith = (start) =>
    runModule(`
      import { createServer } from 'node:http';
      import { exit } from 'node:process';
      import { install, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      process.on('uncaughtException', ({ message }) => console.log(message));
      process.on('exit', (code) => console.log('the runner exits with', code));
      install();
      await serveApp('/', () => {
        const server = createServer().listen(3000);
        process.on('SIGTERM', () => { ${start} });
      }).deploy();
      await new Promise((resolve) => setImmediate(resolve));
      uninstall();`);

  const FAILURE =
    /^ws-double: the server for .* has exited with the code 3,.*\nthe runner exits with 0$/;

  it('fails the test if its code is not 0', () => {
    expect(runWith('process.exit(3);')).toMatch(FAILURE);
  });

  it('may come from a named import', () => {
    expect(runWith('exit(3);')).toMatch(FAILURE);
  });

  it("takes its code from process.exitCode, and leaves the runner's alone", () => {
    expect(runWith('process.exitCode = 3; server.close();')).toMatch(FAILURE);
  });

  it('is no failure with the code 0', () => {
    expect(runWith('exit(0);')).toBe('the runner exits with 0');
  });
});

describe("a dead server's real fetch", () => {
  it('never settles, and leaves the pool of sockets usable', () => {
    const code = `
      import { once } from 'node:events';
      import { createServer } from 'node:http';
      import { install, uninstall } from 'ws-double';
      import { serveApp } from 'ws-double/app';
      const service = createServer();
      await once(service.listen(0, '127.0.0.1'), 'listening');
      const url = 'http://127.0.0.1:' + service.address().port;
      install();
      const server = serveApp('https://example.test', () => {
        fetch(url).finally(() => console.log('the dead server went on'));
        return createServer();
      });
      const [, response] = await once(service, 'request');
      server.crash();
      response.end();
      service.on('request', (_, later) => later.end('ok'));
      for (let count = 0; count < 2; count++) console.log(await (await fetch(url)).text());
      uninstall();
      service.close().closeAllConnections();`;
    expect(runModule(code)).toBe('ok\nok');
  });
});
