import { connections, flushServers, install, serve, uninstall } from 'ws-double';
import { ChatClient } from './chat-client.js';
import { clock } from './clock.js';

describe('the chat client and a scripted server', () => {
  beforeEach(() => {
    install();
    clock.install();
  });

  afterEach(() => {
    clock.uninstall();
    uninstall();
  });

  function join(url = 'wss://example.test/chat') {
    const chat = new ChatClient(url);
    chat.connect();
    return chat;
  }

  it('can be awaited step by step', async () => {
    serve('/chat');
    join().say('hello');

    const connection = await connections('/chat').next();
    expect(await connection.nextMessage()).toBe('{"type":"say","text":"hello"}');
  });

  it('gets through on the fourth attempt', () => {
    let attempts = 0;
    serve('/chat', {
      handshake: (handshake) => (++attempts < 4 ? handshake.fail(503) : handshake.respond()),
    });
    const chat = join();

    for (const delay of [1000, 2000, 4000]) {
      flushServers();
      expect(chat.status).toBe('waiting');
      clock.tick(delay);
    }
    flushServers();
    expect(chat.status).toBe('online');
  });

  it('gives up on a server that never answers', () => {
    const server = serve('/chat', { handshake() {} });
    const chat = join();
    flushServers();
    expect(server.connections.first()).toBeConnecting();

    clock.tick(10_000); // The client's own time-out.
    flushServers();
    expect(server.connections.first()).toBeClosed({ code: 1006 });
    expect(chat.status).toBe('waiting');
  });

  it('is told which subprotocol to speak', () => {
    serve('/chat', {
      handshake: (handshake) =>
        handshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': 'chat.v1' } }),
    });
    const socket = new WebSocket('wss://example.test/chat', ['chat.v2', 'chat.v1']);
    flushServers();
    expect(socket.protocol).toBe('chat.v1');
  });

  it('needs the right token', () => {
    serve('/chat', {
      handshake(handshake) {
        if (new URL(handshake.url).searchParams.get('token') === 'good') handshake.respond();
        else handshake.fail(401);
      },
    });
    const member = join('wss://example.test/chat?token=good');
    const stranger = join('wss://example.test/chat?token=bad');
    flushServers();
    expect([member.status, stranger.status]).toEqual(['online', 'waiting']);
  });

  it('shares a room with other clients', () => {
    const room = serve('/chat', { message: (data) => room.broadcast(data) });
    const [first, second] = [join(), join()];
    first.say('hello');
    flushServers();
    expect(second.messages).toEqual([{ type: 'say', text: 'hello' }]);
    expect(first.messages).toEqual(second.messages);
  });
});
