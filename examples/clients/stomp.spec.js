import { TextDecoder, TextEncoder } from 'node:util';
import { Client } from '@stomp/stompjs';
import { flushServers, install, uninstall } from 'ws-double/jest';
import { serveStomp } from 'ws-double/stomp';

// The client needs them, and Jest's jsdom has none.
Object.assign(globalThis, { TextDecoder, TextEncoder });

const brokerURL = 'wss://example.test/stomp';

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  jest.useRealTimers();
  uninstall();
});

function connect(options) {
  return new Promise((resolve, reject) => {
    const onConnect = () => resolve(client);
    const client = new Client({ brokerURL, onConnect, onStompError: reject, ...options });
    client.activate();
  });
}

function subscribe(client, destination, headers) {
  const messages = [];
  client.subscribe(destination, (message) => messages.push(message), headers);
  flushServers();
  return messages;
}

it('subscribes and sends', async () => {
  const server = serveStomp('wss://example.test/stomp');
  const client = new Client({ brokerURL: 'wss://example.test/stomp' });
  await new Promise((resolve) => Object.assign(client, { onConnect: resolve }).activate());

  const bodies = [];
  client.subscribe('/topic/news', ({ body }) => bodies.push(body));
  client.publish({ destination: '/app/hello', body: 'Hi' });
  flushServers();
  expect(server.received('/app/hello')[0].body).toBe('Hi');

  server.publish('/topic/news', 'Extra');
  expect(bodies).toEqual(['Extra']);
});

it('hears only its destinations, until it unsubscribes', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect();
  const messages = subscribe(client, '/a', { id: 'one' });
  expect(server.subscriptions()).toMatchObject([{ id: 'one', destination: '/a' }]);
  server.publish('/b', 'elsewhere');
  client.unsubscribe('one');
  flushServers();
  server.publish('/a', 'late');
  expect([messages, server.subscriptions()]).toEqual([[], []]);
});

it('gets receipts, and disconnects cleanly', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect();
  const receipt = new Promise((resolve) => client.watchForReceipt('r1', resolve));
  client.publish({ destination: '/a', headers: { receipt: 'r1' } });
  expect((await receipt).command).toBe('RECEIPT');
  await client.deactivate();
  expect(server.connections.first()).toBeClosed({ wasClean: true });
});

it('is refused with an ERROR', async () => {
  serveStomp(brokerURL, { authorize: ({ passcode }) => passcode === 'good' });
  await expect(connect({ connectHeaders: { passcode: 'bad' } })).rejects.toMatchObject({
    headers: { message: 'Unauthorized' },
  });
});

it('reconnects after an ERROR', async () => {
  const server = serveStomp(brokerURL);
  const onStompError = jest.fn();
  const client = await connect({ onStompError, reconnectDelay: 500 });
  server.error('Overloaded', 'Try later');
  const [[{ headers, body }]] = onStompError.mock.calls;
  expect([headers.message, body, client.connected]).toEqual(['Overloaded', 'Try later', false]);
  await jest.advanceTimersByTimeAsync(500);
  flushServers();
  expect(client.connected).toBe(true);
});

it('keeps awkward headers and bodies whole, both ways', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect();
  const headers = { note: 'one\r\ntwo:\\ é' };
  const body = 'é\0😀\n\n';
  const messages = subscribe(client, '/a');
  client.publish({ destination: '/a', headers, body });
  flushServers();
  server.publish('/a', body, headers);

  for (const frame of [server.received('/a')[0], messages[0]]) {
    expect(frame.headers).toMatchObject({ ...headers, 'content-length': '9' });
    expect(frame.body).toBe(body);
  }
});

it('carries binary bodies', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect();
  const bytes = [0, 255, 10, 0];
  const messages = subscribe(client, '/a');
  client.publish({ destination: '/a', binaryBody: Uint8Array.from(bytes) });
  flushServers();
  server.publish('/a', Uint8Array.from(bytes));
  expect([...server.received('/a')[0].body]).toEqual(bytes);
  expect([...messages[0].binaryBody]).toEqual(bytes);
});

it('joins a frame that was split over messages', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect({ splitLargeFrames: true, maxWebSocketChunkSize: 5 });
  client.publish({ destination: '/a', body: 'a long body' });
  flushServers();
  expect(server.received('/a')[0].body).toBe('a long body');
});

it('acknowledges, and commits or aborts', async () => {
  const server = serveStomp(brokerURL);
  const client = await connect();
  const messages = subscribe(client, '/jobs', { ack: 'client' });
  server.publish('/jobs', 'job', { 'message-id': 'm1' });
  messages[0].nack();
  for (const ending of ['abort', 'commit']) {
    const transaction = client.begin();
    client.publish({ destination: '/a', body: ending, headers: { transaction: transaction.id } });
    transaction[ending]();
  }
  flushServers();
  expect(server.acknowledgements()).toEqual([{ command: 'NACK', id: 'm1' }]);
  expect(server.received('/a').map(({ body }) => body)).toEqual(['commit']);
});

it('stays connected while the clock runs an hour ahead', async () => {
  const server = serveStomp(brokerURL);
  await connect();
  jest.advanceTimersByTime(3_600_000);
  expect(server.connections.first()).toBeOpen();
});
