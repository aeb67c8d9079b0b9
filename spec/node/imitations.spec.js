// Seeded random programs, on the imitation and on the real server. The clients must see the same.
import { createServer } from 'node:http';
import fc from 'fast-check';
import { buildSchema, GraphQLError } from 'graphql';
import { createClient } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import { WebSocketServer } from 'ws';
import { flushServersAsync, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { serveGraphql } from 'ws-double/graphql';
import { serveSocketIo } from 'ws-double/socket.io';

const ORIGIN = 'https://example.test';

function agree(programs, run, [real, imitation], numRuns) {
  const property = fc.asyncProperty(programs, async (program) => {
    const expected = await withMock(() => run(real, program));
    throwUnless(await withMock(() => run(imitation, program))).toEqual(expected);
  });
  return expectAsync(
    fc.assert(property, { seed: 6455, numRuns, includeErrorInReport: true }),
  ).toBeResolved();
}

describe('the imitation agrees with the real server of', () => {
  it('Socket.IO', () => {
    const VERDICTS = [undefined, false, null, 'no', { message: 'no', data: 1 }, new Error('No')];
    const room = fc.constantFrom('red', 'blue');
    const action = fc.oneof(
      fc.tuple(fc.constantFrom('join', 'leave', 'to', 'others', 'except'), room),
      fc.tuple(fc.constant('echo'), fc.jsonValue({ maxDepth: 2 })),
      fc.tuple(fc.constant('kick'), fc.boolean()),
    );
    const client = fc.record({
      namespace: fc.constantFrom('/', '/chat', '/chat', '/chta'),
      verdict: fc.oneof(fc.nat(2), fc.nat(VERDICTS.length - 1)),
      isLate: fc.boolean(),
    });
    const programs = fc.record({
      clients: fc.array(client, { minLength: 2, maxLength: 3 }),
      actions: fc.array(fc.tuple(fc.nat(2), action), { maxLength: 10 }),
    });

    function attach(space) {
      space.use(async (socket, next) => {
        const { auth, address, url, issued } = socket.handshake;
        if (auth.isLate) await null;
        socket.emit('early', address, url.split('?')[0], typeof issued);
        next(VERDICTS[auth.verdict]);
      });
      space.on('connection', (socket) => {
        socket.on('join', (name) => socket.join(name)).on('leave', (name) => socket.leave(name));
        socket.on('to', (name) => space.to(name).emit('said', name));
        socket.on('others', (name) => socket.to(name).emit('said', name));
        socket.on('except', (name) => socket.broadcast.except(name).emit('said', name));
        socket.on('echo', (value, done) => done(value, socket.rooms.size));
        socket.on('kick', (close) => socket.disconnect(close));
      });
    }

    async function run(start, { clients, actions }) {
      const server = start();
      for (const name of ['/', '/chat']) attach(server.of(name));
      const seen = clients.map(() => []);
      const sockets = clients.map(({ namespace, ...auth }, at) =>
        connect(ORIGIN + namespace, { auth, forceNew: true })
          .onAny((...args) => seen[at].push(args))
          .on('connect_error', ({ message, data }) => seen[at].push(['refused', message, data]))
          .on('disconnect', (reason) => seen[at].push(reason)),
      );
      await flushServersAsync();
      for (const [index, [name, value]] of actions) {
        const at = index % sockets.length;
        const ack = name === 'echo' ? [(...args) => seen[at].push(args)] : [];
        sockets[at].emit(name, value, ...ack);
        await flushServersAsync();
      }
      for (const socket of sockets) socket.disconnect();
      await flushServersAsync();
      return seen;
    }

    function real() {
      const server = createServer();
      serveApp(ORIGIN, server);
      return new Server(server);
    }
    return agree(programs, run, [real, () => serveSocketIo(ORIGIN)], 40);
  }, 120_000);

  it('graphql-ws', () => {
    const schema = buildSchema('type Query { a: Int } type Subscription { b(c: String): Int }');
    const BEFORE = [
      '',
      '# subscription Wrong\n',
      'fragment F on Subscription { b(c: "#fff") } ',
      ', ',
    ];
    const operation = fc.record({
      before: fc.constantFrom(...BEFORE),
      name: fc.constantFrom('One', 'Two'),
      results: fc.array(fc.nat(9), { maxLength: 3 }),
      fails: fc.boolean(),
    });
    const programs = fc.record({
      params: fc.constantFrom(undefined, {}, { token: 'good' }, { token: 'bad' }),
      operations: fc.array(operation, { minLength: 1, maxLength: 3 }),
    });
    const isAllowed = (params, seen) => (seen.push(params), params?.token !== 'bad');

    function real(seen) {
      const sockets = new WebSocketServer({ noServer: true });
      const options = {
        schema,
        onConnect: ({ connectionParams }) => isAllowed(connectionParams, seen),
        onSubscribe: (_, __, { variables }) =>
          variables.fails ? [new GraphQLError('No')] : undefined,
        async *subscribe({ document, variableValues }) {
          const { name } = document.definitions.at(-1);
          for (const b of variableValues.results) yield { data: { b, name: name.value } };
        },
      };
      useServer(options, sockets);
      serveApp('/graphql', sockets);
    }

    function imitation(seen) {
      const server = serveGraphql('/graphql', { authorize: (params) => isAllowed(params, seen) });
      for (const name of ['One', 'Two']) {
        server.on(name, ({ variables, next, error, complete }) => {
          if (variables.fails) return error({ message: 'No' });
          for (const b of variables.results) next({ data: { b, name } });
          return complete();
        });
      }
    }

    async function run(start, { params, operations }) {
      const seen = [];
      start(seen);
      const url = 'wss://example.test/graphql';
      const client = createClient({ url, connectionParams: params, retryAttempts: 0 });
      for (const { before, name, ...variables } of operations) {
        const query = `${before}subscription ${name} { ${before.includes('F on') ? '...F' : 'b'} }`;
        const note = (what) => seen.push(what?.code ?? what);
        client.subscribe({ query, variables }, { next: note, error: note, complete: note });
        await flushServersAsync();
      }
      return seen;
    }
    return agree(programs, run, [real, imitation], 60);
  }, 120_000);
});
