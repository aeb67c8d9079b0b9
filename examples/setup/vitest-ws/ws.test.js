import { io } from 'socket.io-client';
import { expect, it } from 'vitest';
import { connections, withMock } from 'ws-double';

// The address is loopback, since an alias that did not work would dial it.
it('reaches a library that imports ws', () =>
  withMock(async () => {
    const extraHeaders = { 'X-Key': '7' };
    const client = io('http://127.0.0.1:9', { transports: ['websocket'], extraHeaders });
    expect((await connections().next()).openHandshake().headers).toMatchObject(extraHeaders);
    client.disconnect();
  }));
