import { createRequire } from 'node:module';
import RealWebSocket from 'ws';
import { connections, withMock } from 'ws-double';
import StandIn, { createWebSocketStream, WebSocket, WebSocketServer } from 'ws-double/ws';
import { startWireServer } from '../conformance/wire-server.js';
import { pause, thrownBy, useFake } from '../support/runner.js';
import { URL } from '../support/sockets.js';
import { WS_CASES } from './ws-cases.js';
import { fake, real, traceOf } from './ws-trace.js';

describe("the stand-in gives the trace of the 'ws' package against a real server:", () => {
  let wire;
  beforeAll(async () => (wire = await startWireServer()));
  afterAll(() => wire.stop());

  for (const [name, run] of Object.entries(WS_CASES)) {
    it(name, async () => {
      const expected = await traceOf(run, RealWebSocket, wire.host, real);
      expect(expected.length).toBeGreaterThan(0);
      expect(await withMock(() => traceOf(run, StandIn, wire.host, fake))).toEqual(expected);
    });
  }
});

describe("the stand-in for 'ws'", () => {
  useFake();

  function open() {
    const socket = new WebSocket(URL);
    socket.openHandshake().respond();
    return socket;
  }

  it('is the default export, the named one, and what require() gives', () => {
    const Required = createRequire(import.meta.url)('ws-double/ws');
    expect(StandIn).toBe(WebSocket);
    expect(Required.WebSocket).toBe(Required);
    expect(new Required(URL)).toBe(connections().mostRecent());
  });

  it('takes a % in a password, as ws does', () => {
    const { headers } = new WebSocket('wss://a:100%@example.test/').openHandshake();
    expect(atob(headers.Authorization.slice(6))).toBe('a:100%');
  });

  it('works with the matchers', () => {
    const socket = open().on('message', () => {});
    socket.send('{"a":1}');
    expect(socket).toHaveSent({ a: 1 });
    expect(socket).toHaveListeners('message');
    expect(socket).not.toHaveListeners('close');
  });

  it('holds callbacks and pongs back while it is stalled', async () => {
    const [sent, ponged] = [jasmine.createSpy('sent'), jasmine.createSpy('ponged')];
    const socket = open().on('pong', ponged);
    socket.stall();
    socket.send('a', sent);
    socket.ping();
    await pause();
    expect(sent).not.toHaveBeenCalled();
    socket.resume();
    await pause();
    expect(sent).toHaveBeenCalledOnceWith(null);
    expect(ponged).not.toHaveBeenCalled();
  });

  it("throws an error that nobody listens for from the test's call", () => {
    const socket = new WebSocket(URL);
    expect(() => socket.openHandshake().fail(401)).toThrowError('Unexpected server response: 401');
    expect(socket).toBeClosed();
  });

  it('says what it does not provide', () => {
    expect(() => new WebSocketServer({})).toThrowError(/has no WebSocketServer\. Call serve\(\)/);
    expect(() => new StandIn.Server({})).toThrowError(/has no WebSocketServer/);
    expect(() => createWebSocketStream(open())).toThrowError(/has no createWebSocketStream/);
    expect(() => open().pause()).toThrowError(/has no pause/);
  });
});

describe("the stand-in for 'ws' makes no real connection:", () => {
  it('not while the fake is not installed', () => {
    expect(thrownBy(() => new WebSocket(URL)).message).toContain('Call install() first');
  });

  it("nor for a URL outside 'only'", () => {
    const connect = () => withMock(() => new WebSocket(URL), { only: '/other' });
    expect(thrownBy(connect).message).toContain('cannot make a real connection');
  });
});
