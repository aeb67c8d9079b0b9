// A stand-in for the client of the package `ws`, which a test maps in place of that package. The class
// is in stand-in.ts. Its events are fired by emitter-client.ts, and what it writes goes to sender.ts.
export { createWebSocketStream, WebSocketServer } from './unprovided.js';
export { WebSocket, WebSocket as default } from './stand-in.js';
