import { connections, flushServersAsync, install, serve, uninstall } from 'ws-double';

describe('a fake socket', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('opens within a call by hand', () => {
    const socket = new WebSocket('wss://example.test/chat');
    expect(socket).toBeConnecting(); // It stays so until somebody answers.

    connections().mostRecent().openHandshake().respond();
    expect(socket).toBeOpen();
  });

  it('opens a moment later if a server answers', async () => {
    serve('/chat');
    const socket = new WebSocket('wss://example.test/chat');
    expect(socket).toBeConnecting(); // The server has not run yet.

    await flushServersAsync();
    expect(socket).toBeOpen();
  });

  it('can be waited for', async () => {
    serve('/chat');
    setTimeout(() => {
      const socket = new WebSocket('wss://example.test/chat');
      socket.onopen = () => socket.send('hello');
    });

    const connection = await connections('/chat').next();
    expect(await connection.nextMessage()).toBe('hello');
  });
});
