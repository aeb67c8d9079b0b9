import { expect } from 'vitest';
import { Server, WebSocket, type Client } from 'ws-double/mock-socket';
import WS from 'ws-double/vitest-websocket-mock';

const server = new WS('wss://example.test', { jsonProtocol: true, verifyClient: () => true });
export const client: Promise<Client> = server.connected;
export const waiting: Promise<void> = expect(server).toReceiveMessage({ a: 1 }, { timeout: 5 });
export const socket: WebSocket = new WebSocket('wss://example.test');
new Server('wss://example.test').on('connection', (each) =>
  each.on('message', (data) => each.send(data)),
);

// @ts-expect-error: it takes a list
expect(server).toHaveReceivedMessages('a');
