// Cases for a graphql-ws server, in the form that cases.js explains.
import { buildSchema } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { serveApp } from 'ws-double/app';
import { serveGraphql } from 'ws-double/graphql';
import { RawClient, sleep } from './raw-client.js';

export const GRAPHQL_URL = 'wss://example.test/graphql';

/** The client's parameters say how the server is to decide: at once, by a promise, or after a delay. */
function authorize({ isAsync, delay } = {}) {
  if (delay) return sleep(delay);
  return isAsync ? Promise.resolve(true) : true;
}

export function serveOurGraphql() {
  serveGraphql(GRAPHQL_URL, { authorize }).on('Price', () => ({ data: { price: 42 } }));
}

export function serveRealGraphql() {
  const sockets = new WebSocketServer({ noServer: true });
  const options = {
    schema: buildSchema('type Query { price: Int }'),
    roots: { query: { price: 42 } },
    onConnect: ({ connectionParams }) => authorize(connectionParams),
  };
  useServer(options, sockets);
  serveApp(GRAPHQL_URL, sockets);
}

const query = 'query Price { price }';
const init = (payload) => JSON.stringify({ type: 'connection_init', payload });
const subscribe = (payload, id = '1') => JSON.stringify({ id, type: 'subscribe', payload });
const ACK = '{"type":"connection_ack"}';
const RESULT = '{"id":"1","type":"next","payload":{"data":{"price":42}}}';

const open = (url) => RawClient.open(url, 'graphql-transport-ws');

async function answerAfterAck(url, params, message) {
  const client = await open(url);
  client.send(init(params));
  await client.next();
  client.send(message);
  return client.next();
}

/** A message that the real server closes on with 4400, and that ours shows as malformed. */
const badRequest = (message, problem) => ({
  run: (url) => answerAfterAck(url, {}, message),
  expected: 'close 4400',
  oursFailsWith: problem,
});

export const GRAPHQL_CASES = {
  'a subscribe after the acknowledgement of a slow authorize': {
    run: (url) => answerAfterAck(url, { delay: 100 }, subscribe({ query })),
    expected: RESULT,
  },
  'a subscribe while a slow authorize decides': {
    async run(url) {
      const client = await open(url);
      client.send(init({ delay: 100 }));
      await sleep(50);
      client.send(subscribe({ query }));
      return client.rest();
    },
    expected: ['close 4401'],
  },
  'a subscribe sent with connection_init, to an async authorize that takes no time': {
    async run(url) {
      const client = await open(url);
      client.send(init({ isAsync: true }), subscribe({ query }));
      return (await client.rest()).at(-1);
    },
    expected: 'close 4401',
  },
  'a subscribe sent with connection_init, to an authorize that is not async': {
    async run(url) {
      const client = await open(url);
      client.send(init(), subscribe({ query }));
      return client.next();
    },
    expected: 'close 4401',
    ours: ACK,
  },
  'a ping while a slow authorize decides': {
    async run(url) {
      const client = await open(url);
      client.send(init({ delay: 100 }), '{"type":"ping"}');
      return client.next();
    },
    expected: '{"type":"pong"}',
  },
  'no connection_init': {
    async run(url) {
      const client = await open(url);
      const start = Date.now();
      return `${await client.next()} after ${Date.now() - start} ms`;
    },
    expected: 'close 4408 after 3000 ms',
  },
  'a connection_init just in time, to an authorize that takes longer than the time-out': {
    async run(url) {
      const client = await open(url);
      await sleep(2999);
      client.send(init({ delay: 10_000 }));
      return client.next();
    },
    expected: ACK,
  },
  'a subscribe before connection_init': {
    async run(url) {
      const client = await open(url);
      client.send(subscribe({ query }));
      return client.next();
    },
    expected: 'close 4401',
    oursFailsWith: 'it comes before connection_init',
  },
  'extensions, and no query': badRequest(subscribe({ extensions: {} }), 'it has no query'),
  'an empty id': badRequest(subscribe({ query }, ''), 'it has no id'),
  'variables as text': badRequest(subscribe({ query, variables: '{}' }), 'variables are no object'),
  'extensions as a list': badRequest(subscribe({ query, extensions: [] }), 'are no object'),
  'a number as the name': badRequest(subscribe({ query, operationName: 1 }), 'is no string'),
  'a ping with text': badRequest('{"type":"ping","payload":"a"}', 'its payload is no object'),
  'a connection_init with text': {
    async run(url) {
      const client = await open(url);
      client.send(init('token'));
      return client.next();
    },
    expected: 'close 4400',
    oursFailsWith: 'its payload is no object',
  },
  'null for each optional field': {
    run(url) {
      const request = { query, variables: null, operationName: null, extensions: null };
      return answerAfterAck(url, {}, subscribe(request));
    },
    expected: RESULT,
  },
};
