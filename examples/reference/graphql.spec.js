// The examples of docs/reference/graphql.md.
import { createClient } from 'graphql-ws';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';

const url = 'wss://example.test/graphql';
const query = 'subscription Price { price }';

describe('serveGraphql()', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('answers a query', async () => {
    serveGraphql('/graphql').on('Me', () => ({ data: { name: 'Ada' } }));
    const results = createClient({ url }).iterate({ query: 'query Me { name }' });
    expect((await results.next()).value).toEqual({ data: { name: 'Ada' } });
  });

  it('authorize', async () => {
    const server = serveGraphql(url, { authorize: (params) => params?.token === 'valid' });
    createClient({ url, retryAttempts: 0 }).subscribe({ query }, { error() {} });
    await flushServersAsync();
    expect(server.connections.last()).toBeClosed({ code: 4403 });
  });

  it('ackPayload', async () => {
    serveGraphql(url, { ackPayload: { region: 'eu' } });
    const connected = jasmine.createSpy();
    createClient({ url, on: { connected } }).iterate({ query });
    await flushServersAsync();
    expect(connected.calls.first().args[1]).toEqual({ region: 'eu' });
  });
});

describe('a GraphQL server', () => {
  let server;
  let client;

  beforeEach(() => {
    install();
    server = serveGraphql(url);
    client = createClient({ url, connectionParams: { token: 'valid' } });
  });
  afterEach(() => uninstall());

  it('on()', async () => {
    server.on('Price', () => ({ data: { price: 42 } }));
    const prices = client.iterate({ query });
    expect((await prices.next()).value).toEqual({ data: { price: 42 } });
  });

  it('nextOperation()', async () => {
    client.iterate({ query, variables: { symbol: 'TEA' } });
    const operation = await server.nextOperation({ operationName: 'Price' });
    expect(operation.variables).toEqual({ symbol: 'TEA' });
  });

  it('operations()', async () => {
    client.iterate({ query });
    await flushServersAsync();
    expect(server.operations()).toHaveSize(1);
  });

  it('a client', async () => {
    client.iterate({ query });
    await flushServersAsync();
    const [first] = server.clients();
    expect(first.connectionParams).toEqual({ token: 'valid' });
    expect(first.operations()).toHaveSize(1);
  });
});

describe('a GraphQL operation', () => {
  let prices;
  let operation;

  beforeEach(async () => {
    install();
    const server = serveGraphql(url);
    prices = createClient({ url }).iterate({ query });
    operation = await server.nextOperation();
  });
  afterEach(() => uninstall());

  it('next()', async () => {
    operation.next({ data: { price: 42 } });
    expect((await prices.next()).value).toEqual({ data: { price: 42 } });
  });

  it('error()', async () => {
    const result = prices.next();
    operation.error({ message: 'Unknown symbol' });
    await expectAsync(result).toBeRejectedWith([{ message: 'Unknown symbol' }]);
  });

  it('complete()', async () => {
    operation.complete();
    expect((await prices.next()).done).toBe(true);
  });
});
