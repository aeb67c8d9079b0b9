// The examples of docs/reference/app.md.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { connections, install, uninstall } from 'ws-double';
import { freshImport, serveApp } from 'ws-double/app';

const origin = 'https://example.test';
let starts;

/** Greets each client with the number of this start. */
function startBackend() {
  const name = `Server ${++starts}`;
  const sockets = new WebSocketServer({ port: 8080 });
  sockets.on('connection', (socket) => socket.send(name));
}

async function greeting() {
  const [{ data }] = await once(new WebSocket('wss://example.test/'), 'message');
  return data;
}

describe('serveApp()', () => {
  beforeEach(() => {
    starts = 0;
    install();
  });
  afterEach(() => uninstall());

  it('serves', async () => {
    serveApp('https://example.test', startBackend);
    expect(await greeting()).toBe('Server 1');
  });

  it('headers', async () => {
    const app = createServer((request, response) => response.end(request.headers['x-user']));
    serveApp(origin, app, { headers: { 'X-User': 'ada' } });
    expect(await (await fetch(origin)).text()).toBe('ada');
  });

  it('instances', async () => {
    serveApp(origin, startBackend, { instances: 2 });
    expect(await greeting()).toBe('Server 1');
    expect(await greeting()).toBe('Server 2');
  });

  it('sticky', async () => {
    serveApp(origin, startBackend, { instances: 2, sticky: true });
    expect(await greeting()).toBe('Server 1');
    expect(await greeting()).toBe('Server 1');
  });

  it('freshImport()', async () => {
    const entry = new URL('../app/listens-at-import.js', import.meta.url);
    const server = serveApp(origin, () => freshImport(entry));
    expect(await greeting()).toBe('Welcome');
    await server.restart();
    expect(await greeting()).toBe('Welcome');
  });

  it('crash()', async () => {
    const server = serveApp(origin, startBackend);
    await greeting();
    server.crash();
    expect(connections().mostRecent()).toBeClosed({ code: 1006 });
  });

  it('restart()', async () => {
    const server = serveApp(origin, startBackend);
    await server.restart();
    expect(await greeting()).toBe('Server 2');
  });

  it('deploy()', async () => {
    const server = serveApp(origin, startBackend);
    await server.deploy();
    expect(await greeting()).toBe('Server 2');
  });

  it('server.instances', () => {
    const server = serveApp(origin, startBackend, { instances: 3 });
    expect(server.instances).toHaveSize(3);
  });

  it('one instance', async () => {
    const server = serveApp(origin, startBackend, { instances: 2 });
    server.instances[0].crash();
    expect(await greeting()).toBe('Server 2');
  });
});
