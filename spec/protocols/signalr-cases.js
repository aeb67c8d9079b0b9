// Cases for a SignalR hub, in the form that cases.js explains.
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { serveSignalR } from 'ws-double/signalr';
import { RawClient, sleep, startStopwatch } from './raw-client.js';

export const HUB_URL = 'https://example.test/hub';

/** The methods of hub/Program.cs. */
export function serveOurHub() {
  const hub = serveSignalR(HUB_URL);
  hub.on('Add', (left, right) => left + right);
  hub.on('Greet', () => 'Hello');
  hub.on('List', () => [1, 2]);
  hub.on('Nothing', () => {});
  hub.on('Fail', () => Promise.reject(new Error('No')));
  hub.on('Echo', (text) => hub.emit('Echoed', text));
  hub.on('Length', (text) => text.length);
  hub.on('Sleep', (name, milliseconds) => sleep(milliseconds).then(() => name));
  hub.on('Count', async function* (last) {
    for (let number = 1; number <= last; number++) yield number;
  });
  hub.on('Watch', async function* () {
    yield 1;
    await new Promise(() => {});
  });
  return hub;
}

const SEPARATOR = '\x1e';
const HANDSHAKE = { protocol: 'json', version: 1 };
const PING = { type: 6 };
const WATCH = { type: 4, invocationId: '1', target: 'Watch', arguments: [] };
const CLOSED_WITH_ERROR = [
  '{"type":7,"error":"Connection closed with an error.","allowReconnect":true}',
  'close 1000',
];

/** Leaves out the hub's pings, whose number depends on the time. */
class RawHubClient extends RawClient {
  split(text) {
    const messages = text.split(SEPARATOR).slice(0, -1);
    return messages.filter((message) => message !== JSON.stringify(PING));
  }

  send(...messages) {
    super.send(...messages.map((message) => JSON.stringify(message) + SEPARATOR));
  }
}

const openRaw = (url, query = '') => RawHubClient.open(url.replace('http', 'ws') + query);

async function connectRaw(url, query) {
  const client = await openRaw(url, query);
  client.send(HANDSHAKE);
  await client.next();
  return client;
}

async function negotiate(url) {
  const response = await fetch(`${url}/negotiate?negotiateVersion=1`, { method: 'POST' });
  return (await response.json()).connectionToken;
}

const tryToOpen = (url, query) =>
  openRaw(url, query).then(
    () => 'open',
    ({ message }) => message,
  );

/** Gives `use` the official client, and returns its result or the message of its error. */
async function withClient(url, use, settings) {
  const builder = new HubConnectionBuilder().withUrl(url).configureLogging(LogLevel.None);
  const client = Object.assign(builder.build(), settings);
  await client.start();
  try {
    return await use(client);
  } catch ({ message }) {
    return message;
  } finally {
    await client.stop();
  }
}

const invoking =
  (...call) =>
  (url) =>
    withClient(url, (client) => client.invoke(...call));

const streaming =
  (...call) =>
  (url) =>
    withClient(url, (client) => collect(client.stream(...call)));

function collect(stream) {
  const items = [];
  return new Promise((resolve, error) => {
    stream.subscribe({ next: (item) => items.push(item), complete: () => resolve(items), error });
  });
}

const notStreaming = (method) =>
  `The client attempted to invoke the non-streaming '${method}' method with a streaming invocation.`;

export const SIGNALR_CASES = {
  'an invoke': { run: invoking('Add', 1, 2), expected: 3 },
  'an invoke in another case': { run: invoking('aDD', 1, 2), expected: 3 },
  'an invoke of a method that returns a list': { run: invoking('List'), expected: [1, 2] },
  'an invoke of a streaming method': {
    run: invoking('Count', 2),
    expected:
      "The client attempted to invoke the streaming 'Count' method with a non-streaming invocation.",
  },
  'a send, and a call back': {
    run: (url) =>
      withClient(url, async (client) => {
        const echoed = new Promise((resolve) => client.on('Echoed', (text) => void resolve(text)));
        await client.send('Echo', 'é😀');
        return echoed;
      }),
    expected: 'é😀',
  },
  'a stream': { run: streaming('Count', 3), expected: [1, 2, 3] },
  'a stream of a method that returns a number': {
    run: streaming('Add', 1, 2),
    expected: notStreaming('Add'),
  },
  'a stream of a method that returns text': {
    run: streaming('Greet'),
    expected: notStreaming('Greet'),
  },
  'a stream that is cancelled': {
    async run(url) {
      const client = await connectRaw(url);
      client.send(WATCH);
      await client.next();
      client.send({ type: 5, invocationId: '1' });
      const { type, invocationId } = JSON.parse(await client.next());
      return { type, invocationId };
    },
    expected: { type: 3, invocationId: '1' },
  },
  'a stream whose id is in use': {
    async run(url) {
      const client = await connectRaw(url);
      client.send(WATCH);
      await client.next();
      client.send(WATCH);
      return JSON.parse(await client.next()).error;
    },
    expected: "Invocation ID '1' is already in use.",
  },

  'the id that negotiate gave': {
    run: async (url) => tryToOpen(url, `?id=${await negotiate(url)}`),
    expected: 'open',
  },
  'an empty id': { run: (url) => tryToOpen(url, '?id='), expected: 'open' },
  'an id that negotiate never gave': {
    run: (url) => tryToOpen(url, '?id=unknown'),
    expected: 'Unexpected server response: 404',
  },
  "an id of the application's own, beside that of negotiate": {
    run: async (url) => tryToOpen(url, `?id=7&id=${await negotiate(url)}`),
    expected: 'Unexpected server response: 404',
  },
  'the id of a connection that is open': {
    async run(url) {
      const query = `?id=${await negotiate(url)}`;
      await connectRaw(url, query);
      return tryToOpen(url, query);
    },
    expected: 'Unexpected server response: 409',
  },
  'the id of a connection that has closed': {
    async run(url) {
      const query = `?id=${await negotiate(url)}`;
      await (await connectRaw(url, query)).close();
      // A real hub forgets the connection just after its close, and not with it.
      await sleep(5000);
      return tryToOpen(url, query);
    },
    expected: 'Unexpected server response: 404',
  },
  'an id that was left unused for 25 seconds': {
    async run(url) {
      const query = `?id=${await negotiate(url)}`;
      await sleep(25_000);
      return tryToOpen(url, query);
    },
    expected: 'Unexpected server response: 404',
  },

  'no handshake, for 15 seconds': {
    async run(url) {
      const stopwatch = startStopwatch();
      const events = await (await openRaw(url)).rest();
      return stopwatch.hasReached(14_000) ? events : 'closed too early';
    },
    expected: ['{"error":"Handshake was canceled."}', 'close 1000'],
  },
  'a client that pings, and then is quiet for 30 seconds': {
    async run(url) {
      const client = await connectRaw(url);
      const stopwatch = startStopwatch();
      client.send(PING);
      const events = await client.rest();
      return stopwatch.hasReached(29_000) ? events : 'closed too early';
    },
    expected: CLOSED_WITH_ERROR,
  },
  'a client that pings once, and then only calls': {
    async run(url) {
      const client = await connectRaw(url);
      client.send(PING);
      const results = [];
      for (const number of [1, 2, 3, 4]) {
        await sleep(10_000);
        client.send({ type: 1, invocationId: `${number}`, target: 'Add', arguments: [number, 0] });
        results.push(JSON.parse(await client.next()).result);
      }
      return results;
    },
    expected: [1, 2, 3, 4],
  },
  'a quiet client that never pinged': {
    async run(url) {
      const client = await connectRaw(url);
      await sleep(40_000);
      client.send({ type: 1, invocationId: '1', target: 'Greet', arguments: [] });
      return JSON.parse(await client.next()).result;
    },
    expected: 'Hello',
  },
  'a default client that is idle for 40 seconds': {
    run: (url) => withClient(url, (client) => sleep(40_000).then(() => client.invoke('Greet'))),
    expected: 'Hello',
  },
  'a client that pings each second, and whose own time-out is 3 seconds': {
    run: (url) =>
      withClient(url, (client) => new Promise((_, reject) => client.onclose(reject)), {
        keepAliveIntervalInMilliseconds: 1000,
        serverTimeoutInMilliseconds: 3000,
      }),
    expected: 'Server timeout elapsed without receiving a message from the server.',
  },

  'a handshake for an unknown version': {
    async run(url) {
      const client = await openRaw(url);
      client.send({ protocol: 'json', version: 9 });
      return (await client.rest()).at(-1);
    },
    expected: 'close 1000',
    oursFailsWith: 'is neither 1 nor 2',
  },
  'a method that throws': {
    run: invoking('Fail'),
    expected: "An unexpected error occurred invoking 'Fail' on the server. HubException: No",
    ours: 'No',
  },
  'a method that does not exist': {
    run: invoking('Missing'),
    expected:
      "Failed to invoke 'Missing' due to an error on the server. HubException: Method does not exist.",
    ours: "Unknown hub method 'Missing'. Add it with on().",
  },
  'a method that returns nothing': {
    run: async (url) => String(await invoking('Nothing')(url)),
    expected: 'null',
    ours: 'undefined',
  },
  'too many arguments': {
    run: invoking('Add', 1, 2, 3),
    expected: "Failed to invoke 'Add' due to an error on the server.",
    ours: 3,
  },
  'a stream of a method that returns a list': {
    run: streaming('List'),
    expected: notStreaming('List'),
    ours: [1, 2],
  },
  'a message of more than 32 KB': {
    run: invoking('Length', 'x'.repeat(40_000)),
    expected: 'Server returned an error on close: Connection closed with an error.',
    ours: 40_000,
  },
  'a quick invoke after a slow one': {
    run: (url) =>
      withClient(url, (client) =>
        Promise.race([client.invoke('Sleep', 'slow', 500), client.invoke('Sleep', 'quick', 0)]),
      ),
    expected: 'slow',
    ours: 'quick',
  },
};
