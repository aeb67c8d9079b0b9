import { flushServers, flushServersAsync } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import { serveStomp } from 'ws-double/stomp';
import { useFake } from './support/runner.js';
import { connect } from './support/sockets.js';
import { warningsOf } from './support/verdicts.js';

describe('a STOMP server', () => {
  useFake();

  /** What it answers to the last of these frames. */
  function answerTo(...frames) {
    const server = serveStomp('/stomp');
    const socket = connect('wss://example.test/stomp');
    flushServers();
    for (const frame of ['CONNECT\naccept-version:1.2\nhost:a', ...frames]) {
      socket.events.length = 0;
      socket.send(`${frame}\n\n\0`);
      flushServers();
    }
    return [socket.events, server];
  }

  const SUBSCRIBE = 'SUBSCRIBE\nid:1\ndestination:/a';
  for (const [name, frames] of Object.entries({
    'an unknown ack mode': [`${SUBSCRIBE}\nack:manual\nreceipt:7`],
    'a subscription id that is in use': [SUBSCRIBE, `${SUBSCRIBE}\nreceipt:7`],
    'a second BEGIN of a transaction': ['BEGIN\ntransaction:t', 'BEGIN\ntransaction:t\nreceipt:7'],
  })) {
    it(`answers ${name} with an ERROR, and closes`, () => {
      const [[error, ...rest]] = answerTo(...frames);
      expect(error).toMatch(/^ERROR\n[^]*receipt-id:7/);
      expect(rest).toEqual(['close 1002']);
    });
  }

  it('takes an id again once it is free', () => {
    const [events] = answerTo(
      SUBSCRIBE,
      'UNSUBSCRIBE\nid:1',
      `${SUBSCRIBE}\nack:client\nreceipt:7`,
    );
    expect(events.join()).toMatch(/^RECEIPT/);
  });

  it('reads nothing after DISCONNECT', () => {
    const [events, server] = answerTo('DISCONNECT', 'SEND\ndestination:/a\nreceipt:7');
    expect([events, server.received('/a')]).toEqual([[], []]);
  });

  it("over SockJS takes a plain socket at '/websocket' alone", () => {
    serveStomp('/stomp', { sockjs: true });
    const sockets = ['', '/websocket'].map((end) => connect(`wss://example.test/stomp${end}`));
    flushServers();
    expect(sockets.map(({ events }) => events)).toEqual([['error', 'close 1006'], ['open']]);
  });
});

describe('a GraphQL server with an async authorize', () => {
  useFake();

  /** Sends an operation with no wait for the acknowledgement, outside any simulation. */
  async function startEarly(subprotocol, type) {
    const server = serveGraphql('/graphql', { authorize: async () => true });
    const socket = connect('wss://example.test/graphql', subprotocol);
    flushServers();
    socket.send('{"type":"connection_init"}');
    socket.send(JSON.stringify({ id: '1', type, payload: { query: '{ a }' } }));
    await flushServersAsync();
    return { server, socket };
  }

  it('closes on a graphql-ws client that subscribes before the acknowledgement', async () => {
    const { server, socket } = await startEarly('graphql-transport-ws', 'subscribe');
    expect(socket).toBeClosed({ code: 4401, reason: 'Unauthorized' });
    expect(server.operations()).toEqual([]);
  });

  it('keeps the early operation of a legacy client until it has decided', async () => {
    const { server } = await startEarly('graphql-ws', 'start');
    expect(server.operations().map(({ query }) => query)).toEqual(['{ a }']);
  });
});

describe("what a GraphQL server's handler returns", () => {
  useFake();

  async function outcomeOf(keyword, handler) {
    serveGraphql('/graphql').on('A', handler);
    const socket = connect('wss://example.test/graphql', 'graphql-transport-ws');
    flushServers();
    socket.send('{"type":"connection_init"}');
    socket.send(
      JSON.stringify({ id: '1', type: 'subscribe', payload: { query: `${keyword} A { a }` } }),
    );
    const [, warning] = await warningsOf(flushServersAsync);
    return [
      socket.events.slice(2).map((it) => JSON.parse(it).payload?.data.a ?? 'complete'),
      warning,
    ];
  }

  it('is sent if it is a result, which completes all but a subscription', async () => {
    expect(await outcomeOf('query', () => ({ data: { a: 1 } }))).toEqual([[1, 'complete'], '']);
    expect(await outcomeOf('subscription', async () => ({ data: { a: 1 } }))).toEqual([[1], '']);
  });

  it('is warned of if it looks like data, and not if it is there by chance', async () => {
    expect((await outcomeOf('query', () => ({ a: 1 })))[1]).toContain(
      'Return { data } or { errors }',
    );
    for (const handler of [(it) => it, (it) => [].push(it)]) {
      expect(await outcomeOf('query', handler)).toEqual([[], '']);
    }
  });
});
