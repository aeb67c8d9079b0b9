import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { WebSocketServer } from 'ws';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { explore } from 'ws-double/explore';
import { relay, serveRecording, toHar } from 'ws-double/traffic';
import { until } from '../../spec/support/runner.js';
import { ChatClient } from '../chat/chat-client.js';

function join() {
  const chat = new ChatClient('wss://example.test/chat');
  chat.connect();
  chat.say('hello');
  return chat;
}

describe('a recorded chat', () => {
  const path = '.cache/traffic/chat.har';

  beforeAll(async () => {
    const real = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    real.on('connection', (socket) =>
      socket.on('message', () => socket.send('{"text":"Welcome"}')),
    );
    await once(real, 'listening');
    const { port } = real.address();
    mkdirSync('.cache/traffic', { recursive: true });
    install();

    relay('/chat', { to: `ws://127.0.0.1:${port}/chat` });
    const chat = join();
    await until(() => chat.messages.length > 0);
    writeFileSync(path, JSON.stringify(toHar(), null, 2));

    uninstall();
    real.close();
  });
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('is replayed with no server', async () => {
    const server = serveRecording(path);
    const chat = join();
    await flushServersAsync();
    expect(chat.messages).toEqual([{ text: 'Welcome' }]);
    expect(server.unplayed()).toEqual([]);
  });

  it('comes back online, whatever the network does', () =>
    explore(async (network) => {
      serveRecording(path);
      const chat = join();
      await network.run(1000);
      await network.heal(120_000);
      expect(chat.status).toBe('online');
    }));
});
