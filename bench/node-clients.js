// Whole tests in Node, beside what users do today. Each sample is in milliseconds.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import WebSocket, { WebSocketServer } from 'ws';
import { serve, withMock } from 'ws-double';
import './runner-stub.js';
import { check, interleave, meanOf } from './timing.js';

const TEXT = '{"type":"say","text":"Hello, world"}';

async function talk(url, options) {
  const client = new WebSocket(url, options);
  await once(client, 'open');
  for (let count = 0; count < 5; count++) {
    client.send(TEXT);
    check('The echo', String((await once(client, 'message'))[0]), TEXT);
  }
  client.close(1000);
  check('The close code', (await once(client, 'close'))[0], 1000);
}

function onTheFake() {
  const run = () => {
    serve('*', { message: (data, connection) => connection.emitMessage(data) });
    return talk('ws://127.0.0.1:1');
  };
  return withMock(run, { node: true });
}

async function onLoopback() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) => socket.on('message', (data) => socket.send(String(data))));
  await once(server, 'listening');
  await talk(`ws://127.0.0.1:${server.address().port}`);
  await new Promise((resolve) => server.close(resolve));
}

const ECHO = Buffer.from([0x81, TEXT.length, ...Buffer.from(TEXT)]);
const CLOSE = Buffer.from([0x88, 2, 0x03, 0xe8]);

/** What the client and Node's `http` cost alone: a bare stream answers with bytes that lie ready. */
function onTheFloor() {
  function answer(bytes) {
    if (bytes[0] === ECHO[0]) return [ECHO];
    if (bytes[0] === CLOSE[0]) return [CLOSE, null];
    const [, key] = /Key: (\S+)/.exec(bytes);
    const hash = createHash('sha1').update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`);
    const headers = `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: ${hash.digest('base64')}`;
    return [`HTTP/1.1 101 Switching Protocols\r\n${headers}\r\n\r\n`];
  }
  // A frame comes as its head and its payload, in one write.
  const writev = ([{ chunk }], done) => {
    if (chunk.length > 0) setImmediate(() => answer(chunk).forEach((it) => stream.push(it)));
    done();
  };
  const stream = new Duplex({ read() {}, writev });
  return talk('ws://127.0.0.1:1', { createConnection: () => stream });
}

const dropInTest = (WS) => async () => {
  const server = new WS('ws://127.0.0.1:1');
  const client = new globalThis.WebSocket('ws://127.0.0.1:1');
  let heard = 0;
  client.onmessage = () => heard++;
  await server.connected;
  for (let count = 0; count < 5; count++) {
    client.send(TEXT);
    check('The message', await server.nextMessage, TEXT);
    server.send(TEXT);
  }
  client.close();
  await server.closed;
  check('Messages to the application', heard, 5);
  // Each puts its global back for the other.
  server.server.stop();
  WS.clean();
};

const beside = (ours, theirs) =>
  interleave({ ours: () => meanOf(ours), theirs: () => meanOf(theirs) }, 21);

export async function compareInNode() {
  const ws = await beside(onTheFake, onLoopback);
  const floor = await beside(onTheFake, onTheFloor);
  const [ours, theirs] = [
    await import('ws-double/jest-websocket-mock'),
    await import('jest-websocket-mock'),
  ];
  return {
    'A `ws` client, beside a real server on loopback': ws,
    'A `ws` client, beside the floor': floor,
    'The drop-in `WS`, beside jest-websocket-mock': await beside(
      dropInTest(ours.WS),
      dropInTest(theirs.WS),
    ),
  };
}
