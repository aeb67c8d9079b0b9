import { connections, flushServers, uninstall, install } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { rejectionOf, thrownBy, useFake } from './support/runner.js';
import { connect, URL } from './support/sockets.js';

const PROTOCOLS = {
  serveSocketIo: {
    start: serveSocketIo,
    greeting: '40',
    malformed: ['hello', '', '4', '49', '42["a"', '42{"a":1}', '42', '44{}'],
  },
  serveGraphql: {
    start: serveGraphql,
    offered: 'graphql-transport-ws',
    greeting: '{"type":"connection_init"}',
    malformed: [
      'hello',
      'null',
      '{"type":"start","id":"1"}',
      '{"type":"subscribe"}',
      '{"type":"subscribe","id":"1","payload":{}}',
      '{"type":"connection_init"}',
    ],
  },
  serveStomp: {
    start: serveStomp,
    greeting: 'CONNECT\naccept-version:1.2\n\n\0',
    malformed: [
      'hello',
      'SEND\n\n\0',
      'SEND\ndestination\n\n\0',
      'SEND\ndestination:/a\0',
      'SEND\ndestination:\\t\n\n\0',
      'SEND\ndestination:/a\ncontent-length:1\n\nab\0',
      'COMMIT\ntransaction:t\n\n\0',
    ],
  },
  serveSignalR: {
    start: serveSignalR,
    greeting: '{"protocol":"json","version":1}\x1e',
    malformed: ['hello', 'hello\x1e', '{"type":6}', '{"type":99}\x1e', '{"type":1}\x1e'],
  },
};

const shown = (frame) =>
  frame.replaceAll('\n', '\\n').replaceAll('\0', '\\u0000').replaceAll('\x1e', '\\u001e');

function greet({ start, offered, greeting }) {
  const server = start('/chat');
  const socket = connect(`${URL}?EIO=4`, offered);
  flushServers();
  socket.send(greeting);
  flushServers();
  return { server, socket };
}

for (const [name, protocol] of Object.entries(PROTOCOLS)) {
  describe(`${name}()`, () => {
    useFake();

    for (const frame of protocol.malformed) {
      it(`shows the malformed frame '${shown(frame)}'`, () => {
        greet(protocol).socket.send(frame);
        const { message } = thrownBy(flushServers);
        expect(message).toContain(`${name}() on ${URL}`);
        expect(message.split('\n').at(-1)).toBe(`Frame: ${shown(frame)}`);
      });
    }

    it('shows unexpected bytes, and only the start of a long frame', () => {
      const { socket } = greet(protocol);
      socket.send(Uint8Array.of(1, 2));
      expect(thrownBy(flushServers).message).toContain('Frame: bytes 1 2');
      socket.send('x'.repeat(100_000));
      expect(thrownBy(flushServers).message.length).toBeLessThan(700);
    });

    it('answers nothing once it is stopped', () => {
      greet(protocol).server.stop();
      const later = connect(`${URL}?EIO=4`, protocol.offered);
      flushServers();
      expect(later).toBeConnecting();
    });
  });
}

describe('a protocol server', () => {
  useFake();

  it('names a client that speaks something else', () => {
    serveGraphql('/graphql');
    connect('wss://example.test/graphql', 'mqtt');
    expect(thrownBy(flushServers).message).toContain('offered the subprotocols [mqtt]');
    serveSocketIo('/chat');
    connect();
    expect(thrownBy(flushServers).message).toContain('no EIO=4');
  });

  it("shows the frame of an AppSync client, whose query is inside 'data'", () => {
    serveGraphql('/graphql');
    const socket = connect('wss://example.test/graphql', 'graphql-ws');
    flushServers();
    const payload = { data: '{"query":"subscription { a }"}', extensions: { authorization: {} } };
    const start = JSON.stringify({ id: '1', payload, type: 'start' });
    socket.send('{"type":"connection_init"}');
    socket.send(start);
    const { message } = thrownBy(flushServers);
    expect(message).toContain("it has no query, but payload.data, as in AWS AppSync's");
    expect(message).toContain(`Frame: ${start}`);
  });

  it('says why a hub refused an id that its negotiate did not give', async () => {
    const hub = serveSignalR('/hub');
    connect('wss://example.test/hub?id=mocked');
    flushServers();
    const { message } = await rejectionOf(hub.nextClient({ timeout: 5 }));
    expect(message).toContain("was refused with 404, as by a real hub: its parameter 'id' is none");
  });

  it('names a STOMP frame that never ended', () => {
    const { socket } = greet(PROTOCOLS.serveStomp);
    socket.send('SEND\ndestination:/a\n\nno end');
    socket.close();
    expect(thrownBy(flushServers).message).toContain('no end');
  });

  it('refuses bad arguments', () => {
    const refusals = [
      [() => serveSocketIo('*', { auth: {} }), "unknown option 'auth'"],
      [() => serveSocketIo('*', { pingInterval: -1 }), "'pingInterval' must be"],
      [() => serveSocketIo(''), 'is empty'],
      [() => serveSocketIo('*').on('a'), 'the handler must be'],
      [() => serveStomp('*').publish('/a', {}), 'JSON.stringify'],
      [() => serveSignalR('*').invoke('a'), 'no client is connected'],
      [() => serveGraphql('*').nextOperation({ timeout: '1' }), "'timeout' must be"],
    ];
    for (const [action, text] of refusals) expect(thrownBy(action).message).toContain(text);
  });

  it('names itself when it is called wrongly', () => {
    expect(thrownBy(() => serveStomp(7)).message).toContain('serveStomp(): the URL pattern is 7');
  });

  it('refuses a result for a GraphQL operation that it has ended', async () => {
    const { server, socket } = greet(PROTOCOLS.serveGraphql);
    socket.send('{"type":"subscribe","id":"1","payload":{"query":"{ a }"}}');
    const operation = await server.nextOperation();
    operation.complete();
    expect(thrownBy(() => operation.next({ data: 1 })).message).toContain('has ended');
  });

  it('says what happened instead of the awaited operation, and takes no connection', async () => {
    const { server, socket } = greet(PROTOCOLS.serveGraphql);
    const { message, stack } = await rejectionOf(server.nextOperation({ timeout: 5 }));
    expect(message).toContain('nextOperation(): timed out after 5 ms');
    expect(stack).toMatch(/protocol-mistakes|specs\.js/);
    expect(await connections().next()).toBe(socket);
  });

  it('ends a wait at uninstall()', async () => {
    const waiting = serveGraphql('*').nextOperation();
    serveGraphql('*').nextOperation();
    uninstall();
    install();
    expect((await rejectionOf(waiting)).message).toContain('nextOperation(): uninstall()');
  });
});
