// The client goes on closing after its test, and so after Jest has torn down this file's global.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { io } from 'socket.io-client';
import { install, uninstall } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';

let client;
beforeEach(() => install({ node: true }));
afterEach(() => {
  client.close();
  uninstall();
});

it('connects', async () => {
  // An `afterAll` that closed this server would give the client time to finish.
  const realHost = createServer().listen(0, '127.0.0.1').unref();
  await once(realHost, 'listening');
  const url = `http://127.0.0.1:${realHost.address().port}`;
  serveSocketIo(url);
  client = io(url, { transports: ['websocket'] });
  await new Promise((resolve) => client.on('connect', resolve));
  client.emit('last words');
});
