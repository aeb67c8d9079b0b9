import assert from 'node:assert/strict';
import { afterEach, beforeEach, it } from 'node:test';
import { connections, install, serve, uninstall } from 'ws-double';

beforeEach(() => install());
afterEach(() => uninstall());

it('greets the server', async () => {
  serve('/chat');
  const socket = new WebSocket('wss://example.test/chat');
  socket.onopen = () => socket.send('hello');
  assert.equal(await connections().first().nextMessage(), 'hello');
});
