// The examples of docs/reference/drop-ins.md.
import { afterEach, describe, expect, it } from 'vitest';
import { Server, SocketIO, WebSocket } from 'ws-double/mock-socket';
import WS, {
  deriveToHaveReceivedMessage,
  deriveToReceiveMessage,
} from 'ws-double/vitest-websocket-mock';

const url = 'wss://example.test/chat';

async function connect() {
  const server = new WS(url);
  const client = new WebSocket(url);
  await server.connected;
  return { server, client };
}

describe('the drop-in replacements', () => {
  afterEach(() => WS.clean());

  it('Server', async () => {
    const server = new Server(url);
    server.on('connection', (socket) => socket.send('Welcome'));
    const { data } = await new Promise((resolve) => (new WebSocket(url).onmessage = resolve));
    expect(data).toBe('Welcome');
    server.stop();
  });

  it('WebSocket', () => {
    const server = new Server(url);
    expect(new WebSocket(url)).toBeConnecting();
    server.stop();
  });

  it('SocketIO()', () => {
    expect(() => SocketIO(url)).toThrow('serveSocketIo()');
  });

  it('WS', async () => {
    const server = new WS(url);
    const client = new WebSocket(url);
    await server.connected;
    client.send('hello');
    expect(await server.nextMessage).toBe('hello');
  });

  it('toReceiveMessage()', async () => {
    const { server, client } = await connect();
    client.send('hello');
    await expect(server).toReceiveMessage('hello');
  });

  it('toHaveReceivedMessages()', async () => {
    const { server, client } = await connect();
    client.send('hello');
    await server.nextMessage;
    expect(server).toHaveReceivedMessages(['hello']);
  });

  it('deriveToReceiveMessage()', async () => {
    const { server, client } = await connect();
    client.send('hello');
    const compare = (text, start) => ({ pass: text.startsWith(start), message: () => text });
    expect.extend({ toReceiveStart: deriveToReceiveMessage('toReceiveStart', compare) });
    await expect(server).toReceiveStart('he');
  });

  it('deriveToHaveReceivedMessage()', async () => {
    const { server } = await connect();
    const compare = (all) => ({ pass: all.length === 0, message: () => all.join() });
    expect.extend({ toBeIdle: deriveToHaveReceivedMessage('toBeIdle', compare) });
    expect(server).toBeIdle();
  });
});
