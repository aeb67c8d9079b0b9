import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import Ws8, { createWebSocketStream, WebSocketServer } from 'ws';
import { connections, flushServersAsync, serve, withMock } from 'ws-double';
import Ws7 from 'ws7';
import { startWireServer } from '../conformance/wire-server.js';
import { runModule } from '../support/node-script.js';
import { useFake } from '../support/runner.js';
import { URL } from '../support/sockets.js';
import { WS_CASES } from './ws-cases.js';
import { fake, real, traceOf } from './ws-trace.js';

/** The client makes some of its events a few ticks later. */
function fakeBehindRealClient() {
  const actions = Object.entries(fake(connections().last()));
  const settling =
    (action) =>
    async (...args) => {
      const result = action(...args);
      await flushServersAsync();
      return result;
    };
  return Object.fromEntries(actions.map(([name, action]) => [name, settling(action)]));
}

// What ws 7 has not: it would dial the bad URLs, and takes no `handleEvent` or Blob.
const NOT_IN_7 = /bad arguments to the constructor|browser-style handlers|close\(4000/;

for (const [version, Socket] of [
  [7, Ws7],
  [8, Ws8],
]) {
  describe(`ws ${version} gives the same trace on the fake as against a real server:`, () => {
    let wire;
    beforeAll(async () => (wire = await startWireServer()));
    afterAll(() => wire.stop());

    for (const [name, run] of Object.entries(WS_CASES)) {
      if (version === 7 && NOT_IN_7.test(name)) continue;
      it(name, async () => {
        const expected = await traceOf(run, Socket, wire.host, real);
        const trace = () => traceOf(run, Socket, wire.host, fakeBehindRealClient);
        expect(expected.length).toBeGreaterThan(0);
        expect(await withMock(trace, { node: true })).toEqual(expected);
      });
    }
  });
}

describe('a Node client on the fake', () => {
  useFake({ node: true, only: URL });

  function open(...args) {
    const client = new Ws8(URL, ...args);
    connections().last().openHandshake().respond();
    return [client, connections().last()];
  }

  it('has a connection of its own, for the controls and the matchers', () => {
    const [client, connection] = open('chat');
    client.on('message', () => {}).send('{"a":1}');
    expect([connection.url, connection.protocol, connection.readyState]).toEqual([URL, 'chat', 1]);
    expect(connection).toHaveSent({ a: 1 });
    expect(connection).toHaveListeners('message');
    expect(client.extensions).toBe('');
  });

  it('holds callbacks back, and keeps bufferedAmount up, while it is stalled', async () => {
    const [client, connection] = open();
    const sent = jasmine.createSpy('sent');
    connection.stall();
    client.send('abc', sent);
    await flushServersAsync();
    expect([sent.calls.count(), client.bufferedAmount > 0]).toEqual([0, true]);
    connection.resume();
    await flushServersAsync();
    expect([sent.calls.count(), client.bufferedAmount]).toEqual([1, 0]);
  });

  it('gets an error and 1006 from emitError()', async () => {
    const [client, connection] = open();
    const seen = [];
    client.on('error', () => seen.push('error')).on('close', (code) => seen.push(code));
    connection.emitError();
    await flushServersAsync();
    expect(seen).toEqual(['error', 1006]);
  });

  it('has its own streams', async () => {
    serve(URL, {
      message: (data, connection) => (connection.emitMessage(data), connection.emitClose(1000)),
    });
    const stream = createWebSocketStream(new Ws8(URL));
    stream.write('through');
    expect(await text(stream)).toBe('through');
  });

  it("is real outside 'only', as is other HTTP", async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    const host = `127.0.0.1:${server.address().port}`;
    const client = new Ws8(`ws://${host}`);
    await once(client, 'open');
    const [response] = await once(get(`http://${host}`, { agent: false }), 'response');
    expect([response.resume().statusCode, connections().count()]).toEqual([426, 0]);
    client.terminate();
    server.close();
  });
});

describe('install({ node: true })', () => {
  const TALK = `
    const client = new Ws('wss://example.test/chat');
    connections().last().openHandshake().respond();`;
  const IMPORTS = `
    import Ws from 'ws';
    import { connections, install, uninstall } from 'ws-double';`;

  it('reaches ESM named imports, and gives them back', () => {
    const code = `${IMPORTS} import { request } from 'node:https';
      const before = request;
      install({ node: true });
      request('https://example.test/', { headers: { Upgrade: 'websocket' } }).end();
      const count = connections().count();
      uninstall();
      console.log(count, request === before);`;
    expect(runModule(code)).toBe('1 true');
  });

  it('leaves no timer of a close that was not answered', () => {
    const code = `${IMPORTS} install({ node: true }); ${TALK}
      client.close();
      uninstall();
      setImmediate(() => console.log(process.getActiveResourcesInfo().includes('Timeout')));`;
    expect(runModule(code)).toBe('false');
  });

  const MOCKS = {
    nock: `(await import('nock')).default('https://example.test').get('/api').reply(200, 'mocked');`,
    MSW: `const { http, HttpResponse } = await import('msw');
      const handler = http.get('https://example.test/api', () => HttpResponse.text('mocked'));
      (await import('msw/node')).setupServer(handler).listen();`,
  };
  for (const [name, mock] of Object.entries(MOCKS)) {
    it(`works beside ${name}`, () => {
      const code = `${IMPORTS} import https from 'node:https'; ${mock} install({ node: true }); ${TALK}
        https.get('https://example.test/api', (response) =>
          response.on('data', (data) => console.log(client.readyState, String(data))));`;
      expect(runModule(code)).toBe('1 mocked');
    });
  }
});
