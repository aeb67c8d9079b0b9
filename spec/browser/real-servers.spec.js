// One scenario for each client, against the real server package and against ours.
import { createClient } from 'graphql-ws';
import { io } from 'socket.io-client';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import { connections, withMock } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import { serveSocketIo } from 'ws-double/socket.io';
import { settings } from '../support/browser.js';

async function compare(scenario, host, script) {
  const real = await scenario(host);
  const fake = await withMock(async () => {
    script();
    const seen = await scenario(host);
    expect(connections().count()).toBeGreaterThan(0);
    return seen;
  });
  expect(fake).toEqual(real);
  return real;
}

describe('a Socket.IO client', () => {
  async function scenario(host) {
    const next = (socket, event) =>
      new Promise((resolve) => socket.once(event, (...args) => resolve(args)));
    const socket = io(`http://${host}`, { transports: ['websocket'], forceNew: true });
    const seen = [await next(socket, 'connect'), await socket.emitWithAck('add', 1, 2)];
    seen.push(await new Promise((resolve) => socket.emit('touch', (...args) => resolve(args))));

    socket.emit('echo', 'é', null, { file: Uint8Array.of(1, 2) }, Uint8Array.of(3).buffer);
    seen.push(await next(socket, 'echoed'));
    socket.on('question', (question, acknowledge) => acknowledge(question, 'because'));
    seen.push(await next(socket.emit('ask'), 'heard'));

    const admin = socket.io.socket('/admin', { auth: { token: 'bad' } });
    const [{ message, data }] = await next(admin, 'connect_error');
    admin.auth = { token: 'good' };
    seen.push(message, data, admin.active, await admin.connect().emitWithAck('whoami'));

    const [reason] = await next(socket.emit('kick'), 'disconnect');
    seen.push(reason, socket.active, admin.connected);
    admin.disconnect();
    return seen;
  }

  it('sees the same from serveSocketIo() as from socket.io', async () => {
    const seen = await compare(scenario, settings.realHosts.socketIo, () => {
      const authorize = ({ token }, namespace) =>
        namespace === '/' ||
        token === 'good' ||
        Object.assign(new Error('No entry'), { data: { retry: false } });
      const server = serveSocketIo('/socket.io', { authorize });
      server.of('/admin').on('whoami', () => 'admin');
      server.on('add', (a, b) => a + b);
      server.on('touch', () => {});
      server.on('echo', (...args) => server.emit('echoed', ...args));
      server.on('ask', () =>
        server.emit('question', 'why', (...answer) => server.emit('heard', answer)),
      );
      server.on('kick', () => server.disconnect());
    });
    expect(seen).toContain('io server disconnect');
  });
});

describe('a GraphQL client', () => {
  const REQUESTS = [
    { query: '{ hello }' },
    { query: 'subscription ($to: Int) { count(to: $to) }', variables: { to: 3 } },
    { query: '{ nothing }' },
  ];
  const UNKNOWN_FIELD = {
    message: 'Cannot query field "nothing" on type "Query".',
    locations: [{ line: 1, column: 3 }],
  };

  function observe(subscribe) {
    const seen = [];
    return new Promise((resolve) =>
      subscribe({
        next: (result) => seen.push(result),
        error: (error) => resolve([...seen, error.code ? [error.code, error.reason] : error]),
        complete: () => resolve([...seen, 'complete']),
      }),
    );
  }

  async function script(reportInvalid) {
    const authorize = ({ token }) => token === 'good' || new Error('No entry');
    const server = serveGraphql('*', { authorize });
    const hello = await server.nextOperation();
    hello.next({ data: { hello: 'world' } });
    hello.complete();
    const counting = await server.nextOperation();
    for (let count = 1; count <= counting.variables.to; count++) counting.next({ data: { count } });
    counting.complete();
    reportInvalid(await server.nextOperation());
  }

  it('of graphql-ws sees the same from serveGraphql() as from its own server', async () => {
    async function scenario(host) {
      const seen = [];
      const ask = (token, request) => {
        const client = createClient({
          url: `ws://${host}`,
          connectionParams: { token },
          retryAttempts: 0,
        });
        return observe((sink) => client.subscribe(request, sink));
      };
      for (const request of REQUESTS) seen.push(await ask('good', request));
      return [...seen, await ask('bad', REQUESTS[0])];
    }
    const seen = await compare(scenario, settings.realHosts.graphql, () =>
      script((operation) => operation.error(UNKNOWN_FIELD)),
    );
    expect(seen.at(-1)).toEqual([[4403, 'Forbidden']]);
  });

  it('of subscriptions-transport-ws does too', async () => {
    async function scenario(host) {
      const seen = [];
      const connect = (token) =>
        new SubscriptionClient(`ws://${host}`, {
          connectionParams: { token },
          connectionCallback: (error) => seen.push(error),
        });
      const client = connect('good');
      for (const request of REQUESTS) {
        seen.push(await observe((sink) => client.request(request).subscribe(sink)));
      }
      client.close();
      const refused = connect('bad').client;
      const { code } = await new Promise((resolve) => refused.addEventListener('close', resolve));
      return [...seen, code];
    }
    const seen = await compare(scenario, settings.realHosts.legacyGraphql, () =>
      script((operation) => {
        operation.next({ errors: [UNKNOWN_FIELD] });
        operation.complete();
      }),
    );
    expect(seen).toContain({ message: 'No entry' });
  });
});
