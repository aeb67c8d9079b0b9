/* global connect, socket, libraries */
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { serveApp } from 'ws-double/app';
import { connections, expect } from 'ws-double/playwright';
import { createBackend } from '../app/backend.js';
import { bundle, test } from './site.js';

test("a page's requests and sockets reach the server in this process", async ({
  page,
  baseURL,
}) => {
  serveApp(baseURL, createBackend().server);
  await page.goto('/blank');
  const login = () =>
    fetch('/login', { method: 'POST', redirect: 'manual' }).then(() => fetch('/me'));
  await page.evaluate(`(${login})()`);
  expect(await page.evaluate(async () => (await fetch('/me')).text())).toBe('GET deep=1; id=7');
  await page.evaluate(() => void connect('/cookie'));
  await expect.poll(() => page.evaluate(() => socket.events)).toEqual(['open', 'id=7']);
});

test('a default Socket.IO client polls a real server, and upgrades', async ({ page, site }) => {
  const server = createServer();
  new Server(server).on('connection', (it) => it.on('how', (done) => done(it.conn.transport.name)));
  serveApp('/socket.io', server);
  const body = bundle("import { io } from 'socket.io-client'; globalThis.libraries = { io };");
  await page.route('/io.js', (route) => route.fulfill({ body, contentType: 'text/javascript' }));
  await page.goto('/blank');
  await page.addScriptTag({ url: '/io.js' });
  await page.evaluate(() => void (globalThis.socket = libraries.io()));
  await expect.poll(() => page.evaluate(() => socket.emitWithAck('how'))).toBe('websocket');
  expect(site.reached).toEqual([]);
});

test('names an EventSource for a served URL as real', async ({ page, site }) => {
  serveApp('/api', createServer());
  await page.goto('/blank');
  const listen = (path) =>
    page.evaluate(
      (url) => new Promise((resolve) => (new EventSource(url).onerror = () => resolve())),
      path,
    );
  await listen('/elsewhere');
  await expect(connections().next({ timeout: 1 })).rejects.not.toThrow('EventSource');
  await listen('/api/events');
  expect(site.headers.has('/api/events')).toBe(true);
  await expect(connections().next({ timeout: 1 })).rejects.toThrow(
    /api\/events was opened with EventSource, which is not faked/,
  );
});

test('a request that is passed on keeps the body that it was made with', async ({ page }) => {
  await page.route('**/negotiate*', (route) => route.fulfill({ body: route.request().postData() }));
  await page.goto('/blank');
  const bodies = await page.evaluate(() => {
    const init = { method: 'POST' };
    const post = (body) => fetch('/a/negotiate?negotiateVersion=1', Object.assign(init, { body }));
    return Promise.all(['a', 'b'].map(async (body) => (await post(body)).text()));
  });
  expect(bodies).toEqual(['a', 'b']);
});
