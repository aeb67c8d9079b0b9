import { ApolloClient, gql, InMemoryCache } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { createClient } from 'graphql-ws';
import { firstValueFrom } from 'rxjs';
import { serveGraphql } from 'ws-double/graphql';
import { flushServersAsync, install, uninstall, withMock } from 'ws-double/jest';

const { SubscriptionClient } = withMock(() => require('subscriptions-transport-ws'));
const url = 'wss://example.test/graphql';
const query = 'subscription Price { price }';

beforeEach(() => install());
afterEach(() => uninstall());

it('answers Apollo Client', async () => {
  const server = serveGraphql('wss://example.test/graphql');
  server.on('Price', (operation) => operation.next({ data: { price: 42 } }));

  const link = new GraphQLWsLink(createClient({ url: 'wss://example.test/graphql' }));
  const apollo = new ApolloClient({ link, cache: new InMemoryCache() });
  const prices = apollo.subscribe({ query: gql('subscription Price { price }') });
  expect((await firstValueFrom(prices)).data).toEqual({ price: 42 });
});

it('passes on extensions, Errors and the payload of its ack', async () => {
  const server = serveGraphql(url, { ackPayload: ({ user }) => ({ hello: user }) });
  const connected = jest.fn();
  const client = createClient({ url, connectionParams: { user: 7 }, on: { connected } });
  client.iterate({ query: '{ other }' });
  const results = client.iterate({ query, extensions: { hash: 'abc' } });

  const operation = await server.nextOperation({ operationName: 'Price' });
  operation.next({ errors: [new Error('Boom')] });
  expect((await results.next()).value).toEqual({ errors: [{ message: 'Boom' }] });
  expect([operation.extensions, connected.mock.calls[0][1]]).toEqual([
    { hash: 'abc' },
    { hello: 7 },
  ]);

  const [{ connectionParams, operations }] = server.clients();
  expect([connectionParams, operations().length]).toEqual([{ user: 7 }, 2]);
  expect((await server.nextOperation()).query).toBe('{ other }');
  await expect(server.nextOperation({ timeout: 5 })).rejects.toThrow('operation Price');
});

it('lets a result cross the close of an older client', async () => {
  const server = serveGraphql(url);
  const client = new SubscriptionClient(url);
  client.request({ query }).subscribe({});
  const operation = await server.nextOperation();
  client.client.close();
  operation.next({ data: null });
  expect(operation.completed).toBe(true);
});

it('refuses a call on an operation from before a reconnect', async () => {
  const server = serveGraphql(url);
  createClient({ url, retryWait: async () => {} }).iterate({ query });
  const old = await server.nextOperation();
  server.connections.last().emitClose(1000);
  await flushServersAsync();
  expect(server.operations().length).toBe(2);
  expect(() => old.next({ data: null })).toThrow('the client has reconnected');
});
