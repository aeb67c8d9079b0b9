export { createWebSocketStream, WebSocketServer } from './unprovided.js';
export { WebSocket, WebSocket as default } from './stand-in.js';
