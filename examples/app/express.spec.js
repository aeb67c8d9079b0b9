import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { WebSocketServer } from 'ws';
import { install, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';

function createBackend() {
  const app = express();
  app.post('/login', express.json(), ({ body }, response) =>
    response.cookie('user', body.name, { httpOnly: true }).end(),
  );
  const server = createServer(app);
  new WebSocketServer({ server }).on('connection', (socket, { headers }) =>
    socket.send(`Welcome, ${headers.cookie}`),
  );
  return server;
}

describe('ws with Express', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('knows who has logged in', async () => {
    serveApp('https://example.test', createBackend()); // An http.Server that never listens.

    await fetch('https://example.test/login', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: '{"name":"guest"}',
    });
    const socket = new WebSocket('wss://example.test/chat');
    const [{ data }] = await once(socket, 'message');
    expect(data).toBe('Welcome, user=guest');
  });
});
