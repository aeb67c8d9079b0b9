export * from '../index.js';
export { expect } from './expect.js';
export { flushServersAsync, test, type WebSocketOptions } from './fixtures.js';
