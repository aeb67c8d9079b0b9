import { readFileSync } from 'node:fs';
import { mergeTests, test as base } from '@playwright/test';
import { buildSync } from 'esbuild';
import { WebSocketServer } from 'ws';
import { test as withSockets } from 'ws-double/playwright';
import { serveFiles } from '../support/chromium.js';

export const bundle = (contents) =>
  buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    write: false,
    define: { global: 'globalThis' },
  }).outputFiles[0].text;

const ECHO = `
  const socket = new WebSocket('ws://' + location.host + '/echo?' + location.pathname);
  socket.onmessage = ({ data }) => socket.send(data + ' from ' + location.pathname);`;

const CONNECT = `globalThis.connect = (path = '/chat', protocols) => {
  const socket = Object.assign(new WebSocket('ws://' + location.host + path, protocols), { events: [] });
  for (const type of ['open', 'message', 'error', 'close']) {
    socket.addEventListener(type, ({ data, code }) => socket.events.push(data ?? code ?? type));
  }
  return (globalThis.socket = socket);
};`;

const FILES = {
  '/': readFileSync('examples/page/index.html', 'utf8'),
  '/chat.js': readFileSync('examples/page/chat.js', 'utf8'),
  '/blank': '<script src="/connect.js"></script><body>',
  '/connect.js': CONNECT,
  '/echo': '<script src="/echo.js"></script>',
  '/echo.js': ECHO,
  '/module.js': `import '/echo.js';`,
  '/nested.js': `new Worker('/echo.js');`,
  '/nested-module.js': `new Worker('module.js', { type: 'module' });`,
  '/both.js': `for (const path of ['/real', '/faked']) new WebSocket('ws://' + location.host + path);`,
  '/with-worker': '<script src="/nested.js"></script>',
};

/**
 * A site under a strict policy. `reached` lists the sockets and protocol requests that came to it, and
 * `headers` has those of the last request or handshake for each URL.
 */
const withSite = base.extend({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the parameter's text
    async ({}, use) => {
      const http = await serveFiles(FILES, { 'Content-Security-Policy': "script-src 'self'" });
      const site = { url: http.url, reached: [], headers: new Map() };
      for (const event of ['request', 'upgrade']) {
        http.server.on(event, ({ url, headers }) => site.headers.set(url, headers));
      }
      http.server.on(
        'request',
        ({ url }) => /socket.io|negotiate|info/.test(url) && site.reached.push(url),
      );
      new WebSocketServer({ server: http.server }).on('connection', (socket, { url }) => {
        site.reached.push(url);
        if (url === '/echoing') socket.on('message', (data) => socket.send(`${data}`));
        else socket.send(url === '/bom' ? '\uFEFF3' : '3');
      });
      await use(site);
      http.stop();
    },
    { scope: 'worker' },
  ],
  async baseURL({ site }, use) {
    site.reached.length = 0;
    await use(site.url);
  },
});

export const test = mergeTests(withSite, withSockets);
