import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';

function startBackend(database) {
  const sockets = new WebSocketServer({ port: 8080 });
  sockets.on('connection', (socket) => socket.send(`Visit ${++database.visits}`));
}

async function visit() {
  const [{ data }] = await once(new WebSocket('wss://example.test/'), 'message');
  return data;
}

describe('the backend', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('counts visits across a restart', async () => {
    const database = { visits: 0 }; // Made outside start, so it survives.
    const server = serveApp('https://example.test', () => startBackend(database));
    expect(await visit()).toBe('Visit 1');

    await server.restart();
    expect(await visit()).toBe('Visit 2');
  });
});
