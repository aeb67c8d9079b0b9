// The examples of docs/reference/ws.md.
import { connections, install, uninstall } from 'ws-double';
import WebSocket, { createWebSocketStream, WebSocketServer } from 'ws-double/ws';

describe('the stand-in for ws', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('WebSocket', () => {
    const socket = new WebSocket('wss://example.test/feed', { headers: { 'X-Key': '7' } });
    expect(connections().mostRecent()).toBe(socket);
    expect(socket.openHandshake().headers['X-Key']).toBe('7');
  });

  it('WebSocketServer and createWebSocketStream()', () => {
    expect(() => new WebSocketServer({ noServer: true })).toThrow();
    expect(() => createWebSocketStream()).toThrow();
  });
});
