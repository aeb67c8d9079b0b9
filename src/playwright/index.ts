// `ws-double/playwright` fakes the sockets of a browser's pages, while the servers and the transcripts
// stay in the test's process. A realm, here, is one document or one worker.
//
// - fixtures.ts installs for each test, and contexts.ts gives each browser context a `Bridge`.
// - The bridge starts in-page/ in every realm. That script holds the application's fake sockets.
// - realm/ is the other end: for each of those sockets it has a `Connection` in the test's process.
// - wire.ts lists the messages between the two, and workers/ carries them to and from workers.
export * from '../index.js';
export { expect } from './expect.js';
export { test, type WebSocketOptions } from './fixtures.js';
export { flushServersAsync } from './flush-servers.js';
