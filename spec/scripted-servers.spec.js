import { connections, flushServers, install, serve, uninstall } from 'ws-double';
import { pause, thrownBy, until, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

const echo = { message: (data, connection) => connection.emitMessage(data) };

describe('a scripted server', () => {
  useFake();

  it('accepts and answers closes, in later tasks', async () => {
    serve(URL);
    const socket = connect();
    for (let turn = 0; turn < 50; turn++) await null;
    expect(socket).toBeConnecting();
    await until(() => socket.readyState === WebSocket.OPEN);
    socket.close(3000);
    expect(socket).toBeClosing();
    await until(() => socket.readyState === WebSocket.CLOSED);
    expect(socket.events).toEqual(['open', 'close 3000']);
  });

  it("runs its hooks in order, after the application's listeners", () => {
    const note =
      (name) =>
      (...args) =>
        args.at(-1).events.push(`hook ${args.length > 1 ? args[0] : name}`);
    serve(URL, { open: note('open'), message: note(), close: note('close') });
    const socket = connect();
    socket.addEventListener('open', () => [socket.send('a'), socket.send('b'), socket.close()]);
    flushServers();
    expect(socket.events).toEqual([
      'open',
      'hook open',
      'hook a',
      'hook b',
      'close 1005',
      'hook close',
    ]);
  });

  it("lets the application's microtasks run between two messages", async () => {
    serve(URL, echo);
    const socket = open();
    socket.addEventListener('message', () =>
      Promise.resolve().then(() => socket.events.push('microtask')),
    );
    socket.send('a');
    socket.send('b');
    await until(() => socket.events.length === 4);
    expect(socket.events).toEqual(['a', 'microtask', 'b', 'microtask']);
  });

  it('takes only later connections that match, and the newest server wins', () => {
    const early = connect();
    const [older, newer] = [serve('/*t'), serve('/chat')];
    const [chat, alert, other] = ['chat', 'alert', 'other'].map((it) =>
      connect(`wss://example.test/${it}`),
    );
    flushServers();
    expect([early, chat, alert, other].map((it) => it.readyState)).toEqual([0, 1, 1, 0]);
    expect([older, newer].map((it) => it.connections.all().map(({ url }) => url))).toEqual([
      [alert.url],
      [chat.url],
    ]);
  });

  it('stops without touching its sockets, and gives way to the older server', () => {
    const older = serve(URL);
    const newer = serve(URL, echo);
    const socket = open();
    socket.send('unanswered');
    newer.stop();
    connect();
    flushServers();
    expect([socket.readyState, socket.events, older.connections.count()]).toEqual([1, [], 1]);
  });

  it('broadcasts to the open sockets, even if one throws', () => {
    const server = serve(URL);
    const [throwing, listening, closed, waiting] = [open(), open(), open(), connect()];
    throwing.onmessage = () => {
      throw new Error('mine');
    };
    closed.drop();
    expect(thrownBy(() => server.broadcast('a')).message).toBe('mine');
    expect([listening.events, closed.events, waiting.events]).toEqual([['a'], ['close 1006'], []]);
  });

  it('allows for calls by hand', () => {
    serve(URL);
    const [refused, answered] = [connect(), open()];
    refused.openHandshake().fail();
    answered.close();
    answered.closeHandshake().respond();
    flushServers();
    expect([refused.events, answered.events]).toEqual([['error', 'close 1006'], ['close 1005']]);
  });

  it('lets an answer cross a close, as on a network, even from an async hook', async () => {
    serve(URL, {
      message: (data, connection) => pause(5).then(() => connection.emitMessage(data)),
    });
    const socket = open();
    socket.send('a');
    socket.close();
    await until(() => socket.transcript().at(-1).type === 'undelivered');
    expect(socket.events).toEqual(['close 1005']);
  });

  it('does not excuse a mistake on another connection while a hook waits', () => {
    serve('/slow', { handshake: () => new Promise(() => {}) });
    connect('wss://example.test/slow');
    flushServers();
    const socket = open();
    socket.drop();
    expect(thrownBy(() => socket.emitMessage('a')).message).toContain('CLOSED');
  });

  it("throws a hook's error from flushServers(), after the other steps", () => {
    serve(URL, {
      open() {
        throw new Error('mine');
      },
      ...echo,
    });
    const socket = open();
    socket.send('a');
    expect(thrownBy(flushServers).message).toBe('mine');
    expect(socket.events).toEqual(['a']);
  });

  it('is stopped at a stated limit if it and the application answer each other for ever', () => {
    serve(URL, echo);
    const socket = open();
    socket.onmessage = () => socket.send('again');
    socket.send('again');
    expect(thrownBy(flushServers).message).toMatch(/limit of 200000 steps.*for ever/);
  }, 60_000);

  it('refuses bad input, and then serves nothing', () => {
    expect(thrownBy(() => serve(URL, { onMessage() {} })).message).toMatch(
      /unknown hook 'onMessage'.*message/,
    );
    expect(thrownBy(() => serve(URL, { open: true })).message).toContain('must be a function');
    expect(thrownBy(() => serve()).message).toContain('pattern is undefined');
    expect(thrownBy(() => serve('/x').broadcast({})).message).toMatch(/broadcast\(\).*JSON/);
    connect();
    flushServers();
    expect(connections().first()).toBeConnecting();
  });
});

describe('a hook that is still waiting at uninstall()', () => {
  it('fails no later test', async () => {
    let finished = false;
    install();
    serve(URL, { open: (connection) => connection.nextMessage().finally(() => (finished = true)) });
    connect();
    flushServers();
    uninstall();
    await pause();
    expect(finished).toBe(true);
  });
});
