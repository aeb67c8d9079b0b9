/* global vi */
import * as mockSocket from 'ws-double/mock-socket';
import WS, { deriveToReceiveMessage } from 'ws-double/vitest-websocket-mock';
import { describeMockSocket, describeWs } from './suites.js';

describe('ws-double/mock-socket', () => describeMockSocket(mockSocket, (_, ours) => ours, vi));

describe('ws-double/vitest-websocket-mock', () => {
  describeWs(WS, (_, ours) => ours);

  it('derives matchers', async () => {
    const compare = (message, length) => ({ pass: message.length === length, message: () => '' });
    expect.extend({ toReceiveLength: deriveToReceiveMessage('toReceiveLength', compare) });
    const server = new WS('wss://example.test');
    const client = new WebSocket('wss://example.test');
    await server.connected;
    client.send('abc');
    await expect(server).toReceiveLength(3);
  });
});
