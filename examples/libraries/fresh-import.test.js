// The unchanged server of y-websocket keeps its documents in a second module, and so only in memory.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { freshImport, serveApp } from 'ws-double/app';
import { WebsocketProvider } from 'y-websocket';
import { Doc } from 'yjs';

const root = dirname(createRequire(import.meta.url).resolve('@y/websocket-server/package.json'));

beforeEach(() => {
  install();
  vi.stubEnv('HOST', '127.0.0.1');
});
afterEach(() => {
  uninstall();
  vi.unstubAllEnvs();
});

/** Joins the room, adds this text, and leaves. Returns the whole text. */
async function edit(addition) {
  const doc = new Doc();
  const options = { WebSocketPolyfill: WebSocket, disableBc: true };
  const provider = new WebsocketProvider('wss://example.test', 'room', doc, options);
  await new Promise((resolve) => provider.once('sync', resolve));
  const text = doc.getText();
  text.insert(text.length, addition);
  await flushServersAsync();
  const whole = text.toString();
  provider.destroy();
  doc.destroy();
  return whole;
}

it.each(['src/server.js', 'dist/server.cjs'])(
  '%s loses its documents in a crash',
  async (entry) => {
    const server = serveApp('https://example.test', () => freshImport(join(root, entry)));
    await edit('a');
    expect(await edit('b')).toBe('ab');
    await server.restart();
    expect(await edit('c')).toBe('c');
  },
);
