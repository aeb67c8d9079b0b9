import { connections, flushServers, install, serve, uninstall } from 'ws-double';
import Default, { WS } from 'ws-double/jest-websocket-mock';
import * as mockSocket from 'ws-double/mock-socket';
import { describeMockSocket, describeWs } from './suites.js';

const URL = 'wss://example.test/chat';

describe('ws-double/mock-socket', () => describeMockSocket(mockSocket, (_, ours) => ours, jest));
describe('ws-double/jest-websocket-mock', () => describeWs(Default, (_, ours) => ours));

describe('a suite that moves one test at a time', () => {
  afterEach(() => WS.clean());

  it.each([1, 2])("sees test %d's own sockets with our functions and matchers", async () => {
    const server = new WS(URL);
    const client = new WebSocket(URL);
    await server.connected;
    client.send('a');
    expect(connections().all()).toEqual([client]);
    expect(client).toHaveSent('a');
  });

  it('can then install for itself, with or without a WS', async () => {
    install();
    const byHand = new WebSocket('wss://example.test/other');
    const server = new WS(URL);
    new WebSocket(URL);
    await server.connected;
    expect(byHand).toBeConnecting();
    uninstall();
  });

  describe('that calls install() after it has made a WS', () => {
    afterEach(() => uninstall());

    it('keeps that server, under the options of install()', async () => {
      const server = new WS(URL);
      install({ latency: 1 });
      const client = new WebSocket(URL);
      await server.connected;
      client.send('a');
      await expect(server).toReceiveMessage('a');
      expect(connections().all()).toEqual([client]);
      expect(() => new WS(URL)).toThrow('already listening');
    });

    it('does not keep a server that was closed', () => {
      new WS(URL).close();
      install();
      const client = new WebSocket(URL);
      flushServers();
      expect(client).toBeConnecting();
    });
  });

  describe('that forgets to close a server', () => {
    it('makes it in one test', () => {
      expect(new mockSocket.Server(URL).clients()).toEqual([]);
    });

    it('does not find it in the installation of the next', () => {
      install();
      const client = new WebSocket(URL);
      flushServers();
      expect(client).toBeConnecting();
      uninstall();
    });
  });

  it("has the doc's table for it", async () => {
    install();
    const server = serve(URL);
    const connected = server.connections.next();
    const client = Object.assign(new WebSocket(URL), {
      onmessage: ({ data }) => client.send(data),
    });
    const connection = await connected;
    flushServers();
    expect(connection).toBeOpen();

    server.broadcast('"a"');
    connection.emitJson({ b: 1 });
    expect(await connection.nextMessage()).toBe('"a"');
    await expect(connection).toEventuallySend({ b: 1 });
    expect(connection).toHaveSentMessages(['"a"', { b: 1 }]);
    expect([connection.sentMessages().length, connection.sentJson()]).toEqual([2, ['a', { b: 1 }]]);

    client.close();
    flushServers();
    expect(connection).toBeClosed();
    for (const [end, code] of [
      [(it) => it.emitClose(1000), 1000],
      [(it) => it.emitError(), 1006],
    ]) {
      const other = new WebSocket(URL);
      flushServers();
      end(other);
      expect(other).toBeClosed({ code });
    }
    uninstall();
  });

  it('is pointed to serveSocketIo()', () => {
    expect(() => mockSocket.SocketIO(URL)).toThrow('serveSocketIo()');
  });
});
