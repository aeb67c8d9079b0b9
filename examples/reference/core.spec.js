// The examples of docs/reference/core.md.
import { decode, encode } from '@msgpack/msgpack';
import { JSDOM } from 'jsdom';
import NodeWebSocket from 'ws';
import {
  advanceTime,
  advanceTimeAsync,
  connections,
  flushServers,
  flushServersAsync,
  install,
  reset,
  serve,
  uninstall,
  withMock,
} from 'ws-double';

const url = 'wss://example.test/chat';

/** Makes a socket, as an application would, and opens it. */
function openSocket() {
  const socket = new WebSocket(url);
  socket.openHandshake().respond();
  return socket;
}

describe('installing', () => {
  it('install() replaces the class', () => {
    install();
    new WebSocket(url);
    expect(connections().count()).toBe(1);
    uninstall();
  });

  it('uninstall() puts the class back', () => {
    const real = globalThis.WebSocket;
    install();
    uninstall();
    expect(globalThis.WebSocket).toBe(real);
  });

  it('reset() drops the connections', () => {
    install();
    const socket = openSocket();
    reset();
    expect(socket).toBeClosed({ code: 1006 });
    expect(connections().count()).toBe(0);
    uninstall();
  });

  it('withMock() installs for one function', async () => {
    await withMock(async () => {
      new WebSocket(url);
      expect(await connections().next()).toBeConnecting();
    });
  });
});

describe('the options of install()', () => {
  afterEach(() => uninstall());

  it('only', () => {
    install({ only: ['/chat', 'wss://prices.test/*'] });
    new WebSocket(url);
    expect(connections().count()).toBe(1);
  });

  it('codec', () => {
    install({ codec: 'json' });
    const socket = openSocket();
    socket.send('{"type":"join"}');
    expect(socket.sentMessages()).toEqual([{ type: 'join' }]);
  });

  it('codec of a library', () => {
    install({ codec: { encode, decode } });
    const socket = openSocket();
    socket.send(encode({ type: 'join' }));
    expect(socket.sentMessages()).toEqual([{ type: 'join' }]);
  });

  it('decode', () => {
    install({ decode: (bytes) => decode(bytes) });
    const socket = openSocket();
    socket.send(encode({ item: 'tea', count: 2 }));
    expect(socket).toHaveSent({ item: 'tea', count: 2 });
  });

  it('node', () => {
    const WebSocket = NodeWebSocket;
    install({ node: true });
    new WebSocket(url); // The class of the package ws.
    expect(connections().count()).toBe(1);
  });

  it('latency', () => {
    jasmine.clock().install();
    install({ latency: 50 });
    serve('/chat');
    const socket = new WebSocket(url);
    advanceTime(99);
    expect(socket).toBeConnecting();
    advanceTime(1); // A handshake goes there and back.
    expect(socket).toBeOpen();
    jasmine.clock().uninstall();
  });

  it('timeout', async () => {
    install({ timeout: 10 });
    await expectAsync(connections().next()).toBeRejectedWithError(/timed out/);
  });

  it('holdClose', () => {
    install({ holdClose: true });
    const socket = openSocket();
    socket.emitClose(1000);
    expect(socket).toBeClosing();
  });

  it('target', () => {
    const frame = { contentWindow: new JSDOM().window };
    install({ target: frame.contentWindow });
    new frame.contentWindow.WebSocket(url);
    expect(connections().count()).toBe(1);
  });

  it('report', () => {
    install({ report: false });
    expect(openSocket()).toBeOpen();
  });

  it('signal', () => {
    const controller = new AbortController();
    install({ signal: controller.signal });
    controller.abort();
    expect(() => uninstall()).toThrowError(/not installed/);
    install();
  });
});

describe('connections()', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('is a live view', () => {
    const chats = connections('/chat');
    new WebSocket('wss://example.test/chat');
    new WebSocket('wss://example.test/prices');
    expect(chats.count()).toBe(1);
  });

  it('next()', async () => {
    setTimeout(() => new WebSocket(url));
    const connection = await connections().next();
    expect(connection).toBeConnecting();
  });

  it('mostRecent()', () => {
    const socket = new WebSocket(url);
    expect(connections().mostRecent()).toBe(socket);
  });

  it('first()', () => {
    const oldest = new WebSocket(url);
    new WebSocket(url);
    expect(connections().first()).toBe(oldest);
  });

  it('at()', () => {
    const oldest = new WebSocket(url);
    new WebSocket(url);
    expect(connections().at(-2)).toBe(oldest);
  });

  it('all()', () => {
    openSocket();
    for (const connection of connections().all()) connection.drop();
    expect(connections().first()).toBeClosed();
  });

  it('count()', () => {
    openSocket().drop();
    expect(connections().count()).toBe(1);
  });
});

describe('serve()', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('accepts a socket', () => {
    serve('/chat');
    const socket = new WebSocket(url);
    flushServers();
    expect(socket).toBeOpen();
  });

  it('the hook handshake', () => {
    serve('/chat', { handshake: (handshake) => handshake.fail(401) });
    const socket = new WebSocket(url);
    flushServers();
    expect(socket).toBeClosed();
  });

  it('the hook open', () => {
    serve('/chat', { open: (connection) => connection.emitMessage('Welcome') });
    const onmessage = jasmine.createSpy();
    new WebSocket(url).onmessage = ({ data }) => onmessage(data);
    flushServers();
    expect(onmessage).toHaveBeenCalledOnceWith('Welcome');
  });

  it('the hook message', () => {
    serve('/chat', { message: (data, connection) => connection.emitMessage(`You said ${data}`) });
    const socket = new WebSocket(url);
    socket.onopen = () => socket.send('hi');
    flushServers();
    expect(socket.transcript()).toContain({ type: 'received', data: 'You said hi' });
  });

  it('the hook close', () => {
    const members = new Set();
    serve('/chat', {
      open: (connection) => members.add(connection),
      close: (connection) => members.delete(connection),
    });
    const socket = new WebSocket(url);
    flushServers();
    expect(members.size).toBe(1);
    socket.close();
    flushServers();
    expect(members.size).toBe(0);
  });

  it('a codec', () => {
    serve('/chat', { codec: 'json', open: (connection) => connection.emitMessage({ users: 3 }) });
    const socket = new WebSocket(url);
    flushServers();
    expect(socket.transcript()).toContain({ type: 'received', data: '{"users":3}' });
  });

  it('answer()', () => {
    const server = serve('/chat', { codec: 'json' });
    server.answer({ type: 'login' }, ({ id }) => ({ id, result: 'ok' }));
    server.answer('ping', 'pong');
    const socket = new WebSocket(url);
    flushServers();
    socket.send('{"type":"login","id":7}');
    socket.send('ping');
    flushServers();
    expect(socket.transcript()).toContain({ type: 'received', data: '{"id":7,"result":"ok"}' });
    expect(socket.transcript()).toContain({ type: 'received', data: 'pong' });
  });

  it('broadcast()', () => {
    const room = serve('/chat', { message: (data) => room.broadcast(data) });
    const [first, second] = [new WebSocket(url), new WebSocket(url)];
    first.onopen = () => first.send('hello');
    flushServers();
    expect(second.transcript()).toContain({ type: 'received', data: 'hello' });
  });

  it('connections', async () => {
    const server = serve('/chat');
    const socket = new WebSocket(url);
    expect(await server.connections.next()).toBe(socket);
  });

  it('goOffline() and goOnline()', () => {
    const server = serve('/chat');
    server.goOffline();
    const refused = new WebSocket(url);
    flushServers();
    expect(refused).toBeClosed();

    server.goOnline();
    const accepted = new WebSocket(url);
    flushServers();
    expect(accepted).toBeOpen();
  });

  it('stop()', () => {
    serve('/chat').stop();
    const socket = new WebSocket(url);
    flushServers();
    expect(socket).toBeConnecting();
  });
});

describe('flushing', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('flushServers()', () => {
    serve('/chat');
    const socket = new WebSocket(url);
    expect(socket).toBeConnecting();
    flushServers();
    expect(socket).toBeOpen();
  });

  it('flushServersAsync()', async () => {
    serve('/chat', { handshake: (handshake) => Promise.resolve().then(() => handshake.respond()) });
    const socket = new WebSocket(url);
    await flushServersAsync();
    expect(socket).toBeOpen();
  });
});

describe('a fake clock', () => {
  beforeEach(() => {
    jasmine.clock().install();
    install();
  });
  afterEach(() => {
    uninstall();
    jasmine.clock().uninstall();
  });

  it('advanceTimeAsync()', async () => {
    serve('/chat');
    setTimeout(() => new WebSocket(url), 30_000);
    await advanceTimeAsync(30_000);
    expect(connections().mostRecent()).toBeOpen();
  });

  it('advanceTime()', () => {
    serve('/chat');
    setTimeout(() => new WebSocket(url), 30_000);
    advanceTime(30_000);
    expect(connections().mostRecent()).toBeOpen();
  });
});

describe('a wait', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('has a time limit', async () => {
    await expectAsync(connections().next({ timeout: 10 })).toBeRejectedWithError(/timed out/);
  });

  it('jasmine.ws() has the functions', () => {
    uninstall();
    jasmine.ws().install();
    new WebSocket(url);
    expect(jasmine.ws().connections().count()).toBe(1);
  });
});
