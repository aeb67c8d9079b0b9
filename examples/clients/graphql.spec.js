import { createClient } from 'graphql-ws';
import { serveGraphql } from 'ws-double/graphql';
import { flushServers, install, uninstall, withMock } from 'ws-double/jest';

// It copies the global as it loads, and Node 20 has none.
const { SubscriptionClient } = withMock(() => require('subscriptions-transport-ws'));

const url = 'wss://example.test/graphql';
const query = 'subscription Price($name: String) { price(name: $name) }';

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  jest.useRealTimers();
  uninstall();
});

it('gives results to a subscription', async () => {
  const server = serveGraphql('wss://example.test/graphql');
  const client = createClient({ url: 'wss://example.test/graphql' });
  const results = client.iterate({ query: 'subscription { price }' });

  const operation = await server.nextOperation();
  expect(operation.query).toBe('subscription { price }');
  operation.next({ data: { price: 42 } });
  expect((await results.next()).value).toEqual({ data: { price: 42 } });

  operation.complete();
  expect((await results.next()).done).toBe(true);
});

/** Each subscribes, and returns the function that unsubscribes. */
const CLIENTS = {
  'graphql-ws'(request, sink, connectionParams) {
    const options = { url, connectionParams, keepAlive: 10_000, retryWait: async () => {} };
    return createClient(options).subscribe(request, sink);
  },
  'subscriptions-transport-ws'(request, sink, connectionParams) {
    const connectionCallback = (error) => error && sink.error(error);
    const options = { connectionParams, connectionCallback, reconnect: true };
    return new SubscriptionClient(url, options).request(request).subscribe(sink).unsubscribe;
  },
};

describe.each(Object.keys(CLIENTS))('%s', (name) => {
  const isLegacy = name !== 'graphql-ws';

  function subscribe(connectionParams) {
    const sink = { next: jest.fn() };
    const ended = new Promise((resolve) =>
      Object.assign(sink, { error: resolve, complete: resolve }),
    );
    const request = { query, variables: { name: 'ACME' }, operationName: 'Price' };
    return { next: sink.next, ended, stop: CLIENTS[name](request, sink, connectionParams) };
  }

  it('sends its parameters and its request, and gets results until the end', async () => {
    const authorize = jest.fn();
    const server = serveGraphql(url, { authorize });
    const { next, ended } = subscribe({ token: 'good' });
    const operation = await server.nextOperation();
    expect(authorize.mock.calls).toEqual([[{ token: 'good' }]]);
    expect(operation).toMatchObject({ query, variables: { name: 'ACME' }, operationName: 'Price' });

    operation.next({ data: { price: 1 } });
    operation.next({ data: null, errors: [{ message: 'Stale' }] });
    operation.complete();
    expect(await ended).toBeUndefined();
    expect(next.mock.calls.flat()).toEqual([
      { data: { price: 1 } },
      { data: null, errors: [{ message: 'Stale' }] },
    ]);
  });

  it('is refused', async () => {
    const server = serveGraphql(url, { authorize: async ({ token }) => token === 'good' });
    const refusal = await subscribe({ token: 'bad' }).ended;
    expect(refusal).toMatchObject(isLegacy ? { message: 'Unauthorized' } : { code: 4403 });
    expect(server.operations()).toEqual([]);
  });

  it('gets an error', async () => {
    const server = serveGraphql(url);
    const { ended } = subscribe();
    (await server.nextOperation()).error([{ message: 'No such price' }]);
    expect(await ended).toEqual(
      isLegacy ? { message: 'No such price' } : [{ message: 'No such price' }],
    );
  });

  it('completes from its side', async () => {
    const server = serveGraphql(url);
    const { stop } = subscribe();
    const operation = await server.nextOperation();
    expect(operation.completed).toBe(false);
    stop();
    await expect(server.connections.first()).toEventuallySend(
      expect.objectContaining({ type: isLegacy ? 'stop' : 'complete' }),
    );
    flushServers();
    expect(operation.completed).toBe(true);
  });

  it('stays connected for an hour, and subscribes again after a drop', async () => {
    const server = serveGraphql(url);
    const { next } = subscribe();
    await server.nextOperation();
    jest.advanceTimersByTime(3_600_000);
    flushServers();
    expect(server.connections.all().map(({ readyState }) => readyState)).toEqual([WebSocket.OPEN]);

    server.connections.first().drop();
    await jest.advanceTimersByTimeAsync(1000);
    (await server.nextOperation()).next({ data: { price: 2 } });
    expect(next.mock.calls).toEqual([[{ data: { price: 2 } }]]);
  });
});
