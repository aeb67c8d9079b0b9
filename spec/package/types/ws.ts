import WebSocket, { WebSocket as Named } from 'ws-double/ws';

const socket: Named = new WebSocket('wss://example.test/', { headers: { Authorization: 'Key' } });
socket.on('message', (data: Buffer) =>
  socket.send(data, { binary: false }, (error) => error?.message),
);
socket.emitPing();
export const state: 0 | 1 | 2 | 3 = WebSocket.OPEN;

// @ts-expect-error: a close code is a number
socket.close('1000');
