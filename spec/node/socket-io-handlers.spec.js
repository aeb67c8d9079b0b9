// One handler function, on the real socket.io server and on ours. The clients have no options.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import { withMock } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';
import { until } from '../support/runner.js';

function attach(io, log) {
  io.use((socket, next) => next(socket.handshake.auth.name ? undefined : new Error('Who?')));
  io.on('connection', (socket) => {
    socket.data.name = socket.handshake.auth.name;
    socket.emit('welcome', socket.handshake.query.team, socket.rooms.has(socket.id));
    socket.on('join', (room, done) => {
      socket.join(room);
      socket.to(room).emit('joined', socket.data.name);
      done('in', room, socket.rooms.size);
      done('again');
    });
    socket.on('leave', (room) => socket.leave(room));
    socket.on('say', (room, text) => io.to(room).emit('said', text));
    socket.on('shout', (text) => socket.broadcast.except('quiet').emit('said', text));
    socket.on('ignored', () => {});
    socket.once('bytes', (file, done) => done(Buffer.isBuffer(file.data), file.data));
    socket.on('ask', async (done) => done(await socket.emitWithAck('question', 2)));
    socket.on('reserved', (done) => {
      try {
        socket.emit('disconnect');
      } catch ({ message }) {
        done(message.includes('"disconnect" is a reserved event name'));
      }
    });
    socket.on('sync', (done) => done());
    socket.on('kick', (close) => socket.disconnect(close));
    socket.on('disconnecting', () => log.push(socket.rooms.size));
    socket.on('disconnect', (reason) => log.push(`${socket.data.name}: ${reason}`));
  });
}

async function scenario(url, log) {
  const seen = { a: [], b: [], c: [], d: [], log };
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) =>
    connect(`${url}?team=7`, { auth: { name } })
      .onAny((event, ...args) => seen[name].push([event, ...args.filter((it) => !it?.call)]))
      .on('disconnect', (reason) => seen[name].push(reason)),
  );
  const ask = (client, ...args) =>
    new Promise((resolve) => client.emit(...args, (...answer) => resolve(seen.a.push(answer))));
  const sync = async () => {
    for (const client of [a, b, c, d, a, b, c, d]) await client.emitWithAck('sync');
  };

  await sync();
  for (const [client, room] of [
    [b, 'red'],
    [c, 'red'],
    [d, 'quiet'],
  ]) {
    await ask(client, 'join', room);
  }
  a.emit('say', 'red', 'to red')
    .emit('shout', 'to all')
    .emit('ignored', () => seen.a.push('never'));
  await sync();
  c.emit('leave', 'red').emit('say', 'red', 'to b alone');
  await sync();
  a.on('question', (number, answer) => answer(number * 2));
  await ask(a, 'bytes', { data: Uint8Array.of(1, 2) });
  await ask(a, 'ask');
  await ask(a, 'reserved');

  const stranger = connect(url);
  seen.a.push((await new Promise((resolve) => stranger.on('connect_error', resolve))).message);
  const endings = [
    () => a.disconnect(),
    () => b.emit('kick', false),
    () => c.emit('kick', true),
    () => d.io.engine.close(),
  ];
  for (const [index, end] of endings.entries()) {
    end();
    await until(() => log.length === 2 * (index + 1) && ![a, b, c, d][index].connected);
  }
  for (const client of [d, stranger]) client.disconnect();
  return seen;
}

describe("a real server's handlers", () => {
  it('show the clients the same on serveSocketIo()', async () => {
    const httpServer = createServer();
    const [realLog, fakeLog] = [[], []];
    const real = new Server(httpServer);
    attach(real, realLog);
    await once(httpServer.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${httpServer.address().port}`;
    const expected = await scenario(url, realLog);
    await real.close();

    const seen = await withMock(() => {
      attach(serveSocketIo(url), fakeLog);
      return scenario(url, fakeLog);
    });
    expect(seen).toEqual(expected);
    expect(expected.b).toContain(['said', 'to b alone']);
  }, 20_000);
});
