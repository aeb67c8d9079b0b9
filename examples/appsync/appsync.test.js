// AWS Amplify's own client, which speaks AppSync's protocol under the name of an older one.
import { Amplify } from 'aws-amplify';
import { generateClient } from 'aws-amplify/api';
import { vi } from 'vitest';
import { flushServersAsync, install, serve, uninstall } from 'ws-double/vitest';
import { serveGraphql } from 'ws-double/graphql';

beforeEach(() => install());
afterEach(() => uninstall());

const query = 'subscription Price { price }';

/** Amplify keeps one socket for each endpoint, so each test has an endpoint of its own. */
function subscribe(endpoint, observer) {
  const GraphQL = { endpoint, region: 'eu-west-1', defaultAuthMode: 'apiKey', apiKey: 'key' };
  Amplify.configure({ API: { GraphQL } });
  return generateClient().graphql({ query }).subscribe(observer);
}

it('plays AppSync for a subscription', async () => {
  const server = serve('wss://example.test/graphql/realtime', { codec: 'json' });
  server.answer(
    { type: 'connection_init' },
    { type: 'connection_ack', payload: { connectionTimeoutMs: 300_000 } },
  );
  server.answer({ type: 'start' }, ({ id }) => ({ type: 'start_ack', id }));
  server.answer({ type: 'stop' }, ({ id }) => ({ type: 'complete', id }));

  const next = vi.fn();
  const subscription = subscribe('https://example.test/graphql', { next });
  const connection = await server.connections.next();
  const { id, payload } = await connection.nextMessage({ matching: { type: 'start' } });
  expect(JSON.parse(payload.data).query).toContain('subscription Price');

  connection.emitMessage({ type: 'data', id, payload: { data: { price: 42 } } });
  expect(next).toHaveBeenCalledWith({ data: { price: 42 } });

  subscription.unsubscribe();
  await connection.nextMessage({ matching: { type: 'stop', id } });
});

it('is refused by serveGraphql(), which says what to use', async () => {
  serveGraphql('wss://other.example.test/graphql/realtime');
  subscribe('https://other.example.test/graphql', { error() {} });
  await expect(flushServersAsync()).rejects.toThrow(/AWS AppSync.*answer\(\)[^]*Frame: .*Price/);
});
