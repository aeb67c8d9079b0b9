import WebSocket from 'ws';
import { connections, install, uninstall } from 'ws-double';

describe('a client of the ws package', () => {
  beforeEach(() => install({ node: true }));
  afterEach(() => uninstall());

  it('shows its headers, and answers a ping', () => {
    new WebSocket('wss://example.test/feed', { headers: { Authorization: 'Key 7' } });

    const connection = connections().mostRecent();
    expect(connection.openHandshake().headers.Authorization).toBe('Key 7');
    connection.openHandshake().respond();
    connection.emitPing('there?');
    expect(connection.sentPongs().map(String)).toEqual(['there?']);
  });
});
