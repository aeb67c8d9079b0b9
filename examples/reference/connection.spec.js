// The examples of docs/reference/connection.md.
import NodeWebSocket from 'ws';
import { connections, flushServersAsync, install, uninstall } from 'ws-double';

let socket;
let connection;
let received;

/** Makes a socket, as an application would, and finds its connection, as a test would. */
function connect(SocketClass = WebSocket) {
  socket = new SocketClass('wss://example.test/chat', ['chat.v2', 'chat.v1']);
  received = [];
  socket.onmessage = ({ data }) => received.push(data);
  connection = connections().mostRecent();
}

function useOpenConnection() {
  beforeEach(() => {
    install();
    connect();
    connection.openHandshake().respond();
  });
  afterEach(() => uninstall());
}

describe('opening a connection', () => {
  beforeEach(() => {
    install();
    connect();
  });
  afterEach(() => uninstall());

  it('openHandshake()', () => {
    const handshake = connection.openHandshake();
    expect(handshake.url).toBe('https://example.test/chat');
    expect(handshake.protocols).toEqual(['chat.v2', 'chat.v1']);
  });

  it('respond()', () => {
    connection.openHandshake().respond();
    expect(socket.protocol).toBe('chat.v2');
  });

  it('fail()', () => {
    connection.openHandshake().fail(401);
    expect(connection).toBeClosed({ code: 1006 });
  });

  it('respondWith()', () => {
    connection.openHandshake().respondWith({ headers: { 'Sec-WebSocket-Protocol': 'chat.v1' } });
    expect(socket.protocol).toBe('chat.v1');
  });

  it('getRequest()', () => {
    const { headers } = connection.openHandshake().getRequest();
    expect(headers.Upgrade).toBe('websocket');
  });

  it('getResponse()', () => {
    connection.openHandshake().fail(403);
    expect(connection.openHandshake().getResponse().status).toBe(403);
  });
});

describe('sending to the application', () => {
  useOpenConnection();

  it('emitMessage()', () => {
    connection.emitMessage('Welcome');
    expect(received).toEqual(['Welcome']);
  });

  it('emitJson()', () => {
    connection.emitJson({ price: 42 });
    expect(received).toEqual(['{"price":42}']);
  });
});

describe('reading what was sent', () => {
  useOpenConnection();

  it('nextMessage()', async () => {
    socket.send('one');
    socket.send('two');
    expect(await connection.nextMessage()).toBe('one');
    expect(await connection.nextMessage()).toBe('two');
  });

  it('nextMessage() with a match', async () => {
    socket.send('ping');
    socket.send('{"type":"list","id":7}');
    const request = await connection.nextMessage({ matching: { type: 'list' } });
    expect(JSON.parse(request).id).toBe(7);
  });

  it('sentMessages()', () => {
    socket.send('hello');
    expect(connection.sentMessages()).toEqual(['hello']);
  });

  it('sentJson()', () => {
    socket.send('{"type":"join"}');
    expect(connection.sentJson()).toEqual([{ type: 'join' }]);
  });

  it('clearSent()', () => {
    socket.send('login');
    connection.clearSent();
    expect(connection).not.toHaveSent();
  });
});

describe('closing a connection', () => {
  useOpenConnection();

  it('emitClose()', () => {
    connection.emitClose(4001, 'Session expired');
    expect(connection).toBeClosed({ code: 4001, reason: 'Session expired', wasClean: true });
  });

  it('drop()', () => {
    connection.drop();
    expect(connection).toBeClosed({ code: 1006, wasClean: false });
  });

  it('emitError()', () => {
    socket.onerror = jasmine.createSpy();
    connection.emitError();
    expect(socket.onerror).toHaveBeenCalled();
    expect(connection).toBeClosed({ code: 1006 });
  });

  it('closeHandshake()', () => {
    socket.close(1000, 'Logged out');
    expect(connection.closeHandshake().reason).toBe('Logged out');
  });

  it('closeHandshake().respond()', () => {
    socket.close(1000);
    expect(connection).toBeClosing();
    connection.closeHandshake().respond();
    expect(connection).toBeClosed({ code: 1000 });
  });
});

describe('a slow or dead network', () => {
  useOpenConnection();

  it('stall()', async () => {
    connection.stall();
    socket.send('hello');
    await flushServersAsync();
    expect(socket.bufferedAmount).toBe(5);
  });

  it('silence()', () => {
    connection.silence();
    connection.emitMessage('Hello?');
    expect(received).toEqual([]);
    expect(connection).toBeOpen();
  });

  it('resume()', () => {
    connection.silence();
    connection.emitMessage('Hello?');
    connection.resume();
    expect(received).toEqual(['Hello?']);
  });

  it('resume() with a number', () => {
    connection.stall();
    socket.send('hello');
    connection.resume(2);
    expect(socket.bufferedAmount).toBe(3);
  });
});

describe('pings', () => {
  beforeEach(() => {
    install({ node: true });
    connect(NodeWebSocket);
    connection.openHandshake().respond();
  });
  afterEach(() => uninstall());

  it('emitPing()', () => {
    const onPing = jasmine.createSpy();
    socket.on('ping', onPing);
    connection.emitPing();
    expect(onPing).toHaveBeenCalled();
  });

  it('sentPongs()', () => {
    connection.emitPing('there?');
    expect(connection.sentPongs().map(String)).toEqual(['there?']);
  });

  it('sentPings()', () => {
    socket.ping('alive');
    expect(connection.sentPings().map(String)).toEqual(['alive']);
  });
});

describe('inspecting a connection', () => {
  useOpenConnection();

  it('transcript()', () => {
    socket.send('hello');
    expect(connection.transcript().at(-1)).toEqual({ type: 'sent', data: 'hello' });
  });

  it('transcript() with times', () => {
    const before = Date.now();
    connection.drop();
    expect(connection.transcript({ times: true }).at(-1).at).toBeGreaterThanOrEqual(before);
  });

  it('getEventListeners()', () => {
    const listener = () => {};
    socket.addEventListener('close', listener);
    expect(connection.getEventListeners('close')).toEqual([listener]);
  });
});
