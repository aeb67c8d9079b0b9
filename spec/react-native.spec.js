import { useFake } from './support/runner.js';
import { URL } from './support/sockets.js';

describe("React Native's constructor form", () => {
  useFake();

  it('gives its headers outside browsers, and is read as a browser does in one', () => {
    const handshake = new WebSocket(URL, null, { headers: { Key: '7' } }).openHandshake();
    expect([handshake.protocols, handshake.headers.Key]).toEqual(
      typeof document === 'undefined' ? [[], '7'] : [['null'], undefined],
    );
  });
});
