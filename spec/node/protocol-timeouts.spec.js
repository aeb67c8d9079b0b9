// Where the real servers' time-outs apply. What each does is compared in protocol-cases.spec.js.
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import FakeTimers from '@sinonjs/fake-timers';
import { flushServers } from 'ws-double';
import { explore } from 'ws-double/explore';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { useFake } from '../support/runner.js';
import { connect } from '../support/sockets.js';

const HOUR_MS = 3_600_000;
const HUB_URL = 'wss://example.test/hub';
const GRAPHQL_URL = 'wss://example.test/graphql';
const HANDSHAKE = '{"protocol":"json","version":1}\x1e';
const PING = '{"type":6}\x1e';

/** What a scenario returns, when it is run once with that schedule. */
async function outcomeOf(scenario, schedule = 'none') {
  let outcome;
  await explore(async (network) => (outcome = await scenario(network)), { schedule });
  return outcome;
}

describe('in a simulation', () => {
  /** How the hub's first connection has ended, after five minutes with a default client. */
  async function lastWordsOfHub(network) {
    const hub = serveSignalR('/hub');
    const builder = new HubConnectionBuilder().withUrl('https://example.test/hub');
    await builder.configureLogging(LogLevel.None).build().start();
    await network.run(1000);
    await network.heal(300_000);
    const entries = hub.connections.first().transcript();
    return entries.findLast(({ data }) => data?.includes('"type":7'))?.data;
  }

  for (const kind of ['hidden', 'sleep']) {
    it(`a hub closes a default client that '${kind}' has made quiet`, async () => {
      const message = await outcomeOf(lastWordsOfHub, `${kind}:d1@1000ms#1`);
      expect(message).toContain('"error":"Connection closed with an error.","allowReconnect":true');
    });
  }

  it('a hub keeps a default client that nothing disturbs', async () => {
    const message = await outcomeOf(lastWordsOfHub);
    expect(message).toBeUndefined();
  });

  it("a hub's timers are not taken for the application's, even after a call by the test", async () => {
    const timers = await outcomeOf(async (network) => {
      const hub = serveSignalR('/hub');
      const socket = connect(HUB_URL);
      socket.onopen = () => socket.send(HANDSHAKE + PING);
      await hub.nextClient();
      hub.emit('News');
      return network.timers();
    });
    expect(timers).toEqual([]);
  });

  it('a server that is stopped times nobody out', async () => {
    const events = await outcomeOf(async (network) => {
      const server = serveGraphql('/graphql');
      const socket = connect(GRAPHQL_URL, 'graphql-transport-ws');
      await network.heal(1000);
      server.stop();
      await network.heal(10_000);
      return [...socket.events];
    });
    expect(events).toEqual(['open']);
  });

  it('a client of the legacy GraphQL subprotocol may take its time', async () => {
    const events = await outcomeOf(async (network) => {
      serveGraphql('/graphql');
      const socket = connect(GRAPHQL_URL, 'graphql-ws');
      await network.heal(10_000);
      return [...socket.events];
    });
    expect(events).toEqual(['open']);
  });
});

describe('while a fake clock runs an hour ahead', () => {
  useFake();
  let clock;
  beforeEach(() => (clock = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] })));
  afterEach(() => clock.uninstall());

  function stateAfterAnHour(socket, ...messages) {
    flushServers();
    for (const message of messages) socket.send(message);
    flushServers();
    clock.tick(HOUR_MS);
    flushServers();
    return socket.readyState;
  }

  it('a GraphQL server waits for connection_init', () => {
    serveGraphql('/graphql');
    expect(stateAfterAnHour(connect(GRAPHQL_URL, 'graphql-transport-ws'))).toBe(WebSocket.OPEN);
  });

  it('a hub waits for a handshake', () => {
    serveSignalR('/hub');
    expect(stateAfterAnHour(connect(HUB_URL))).toBe(WebSocket.OPEN);
  });

  it('a hub keeps a quiet client', () => {
    serveSignalR('/hub');
    expect(stateAfterAnHour(connect(HUB_URL), HANDSHAKE, PING)).toBe(WebSocket.OPEN);
  });

  it('a hub answers a ping', () => {
    serveSignalR('/hub');
    const socket = connect(HUB_URL);
    flushServers();
    socket.send(HANDSHAKE + PING);
    flushServers();
    expect(socket.events.at(-1)).toBe(PING);
  });
});
