// The client goes on closing after its test, and so after Jest has torn down this file's global.
import { io } from 'socket.io-client';
import { install, uninstall } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';
import { useRealHost } from './world.js';

const realHost = useRealHost();
let client;
beforeEach(() => install({ node: true }));
afterEach(() => {
  client.close();
  uninstall();
});

it('connects', async () => {
  serveSocketIo(realHost.url);
  client = io(realHost.url, { transports: ['websocket'] });
  await new Promise((resolve) => client.on('connect', resolve));
});
