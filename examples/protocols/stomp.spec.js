import { TextDecoder, TextEncoder } from 'node:util';
import { Client, Versions } from '@stomp/stompjs';
import { Stomp } from 'stompjs/lib/stomp.js';
import { flushServers, install, uninstall } from 'ws-double/jest';
import { serveStomp } from 'ws-double/stomp';

// The client needs them, and Jest's jsdom has none.
Object.assign(globalThis, { TextDecoder, TextEncoder });

const brokerURL = 'wss://example.test/stomp';

beforeEach(() => install());
afterEach(() => uninstall());

async function connect(options) {
  const client = new Client({ brokerURL, ...options });
  await new Promise((onConnect) => Object.assign(client, { onConnect }).activate());
  return client;
}

it('publishes, and replies to one client', async () => {
  const server = serveStomp('wss://example.test/stomp');
  server.on('/app/hello', ({ body }, sender) => sender.publish('/queue/reply', `${body} back`));
  const client = await connect();

  const bodies = [];
  client.subscribe('/queue/*', ({ body }) => bodies.push(body));
  server.publish('/queue/news', 'Extra');
  client.publish({ destination: '/app/hello', body: 'Hi' });
  expect(server.received('/app/hello')[0].body).toBe('Hi');
  expect(bodies).toEqual(['Extra', 'Hi back']);
});

it.each([
  ['/topic/a.*', ['/topic/a.b']],
  ['/topic/*', ['/topic/a', '/topic/a.b', '/topic/a.b.c']],
  ['/topic/a.#', ['/topic/a', '/topic/a.b', '/topic/a.b.c']],
  ['/topic/a.b.>', ['/topic/a.b', '/topic/a.b.c']],
  ['/topic/a/**', ['/topic/a', '/topic/a/b/c']],
  ['/topic/a#', []],
])('gives %s what it matches', async (wanted, expected) => {
  const server = serveStomp(brokerURL);
  const heard = [];
  (await connect()).subscribe(wanted, ({ headers }) => heard.push(headers.destination));
  for (const name of ['a', 'a.b', 'a.b.c', 'a/b/c']) server.publish(`/topic/${name}`, '');
  expect(heard).toEqual(expected);
});

it.each(['1.0', '1.1', '1.2'])('speaks version %s', async (version) => {
  const server = serveStomp(brokerURL);
  const client = await connect({ stompVersions: new Versions([version]) });
  client.subscribe('/jobs', (message) => message.ack(), { ack: 'client' });
  server.publish('/jobs', 'job', { 'message-id': 'm1' });
  expect(client.connectedVersion).toBe(version);
  expect(server.acknowledgements()).toEqual([{ command: 'ACK', id: 'm1' }]);
});

it('serves the old stompjs, with headers of its choice', async () => {
  const server = serveStomp(brokerURL, {
    connectedHeaders: ({ login }) => ({ 'user-name': login }),
  });
  const client = Object.assign(Stomp.client(brokerURL), { debug: null });
  const { headers } = await new Promise((resolve) => client.connect('guest', 'secret', resolve));
  expect(headers).toMatchObject({ version: '1.1', 'user-name': 'guest' });

  client.subscribe('/a', ({ body }) => client.send('/b', {}, body));
  expect((await server.nextSubscription()).destination).toBe('/a');
  (await server.nextClient()).publish('/a', 'round');
  expect((await server.nextFrame('/b')).body).toBe('round');
  await expect(server.nextFrame('/c', { timeout: 5 })).rejects.toThrow("SEND /b 'round'");
  client.disconnect();
  flushServers();
  expect(server.clients()).toEqual([]);
});
