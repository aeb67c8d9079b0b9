import { readFileSync } from 'node:fs';
import { WebSocketServer } from 'ws';
import { launchChromium, serveFiles } from '../../spec/support/chromium.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** The chat page, with more HTML at the top of its head. */
export const chatPageWith = (html) => read('index.html').replace('<head>', () => `<head>${html}`);

/**
 * Serves the chat page and these files on loopback, and gives each spec a new tab. `reached` lists the
 * paths of the sockets that came to the real server. An exception in the page fails the spec.
 */
export function useSite(files = {}) {
  const site = {};
  let browser;
  let http;

  beforeAll(async () => {
    http = await serveFiles({
      '/': read('index.html'),
      '/chat.js': read('chat.js'),
      '/ws-double.page.js': read('../../dist/ws-double.page.js'),
      ...files,
    });
    new WebSocketServer({ server: http.server }).on('connection', (socket, { url }) => {
      site.reached.push(url);
      socket.send('3');
    });
    browser = await launchChromium();
  }, 60_000);

  beforeEach(async () => {
    site.reached = [];
    site.errors = [];
    site.page = await browser.newPage({ baseURL: http.url });
    site.page.on('pageerror', ({ message }) => site.errors.push(message));
  }, 60_000);

  afterEach(async () => {
    await site.page.close();
    expect(site.errors).toEqual([]);
  });

  afterAll(async () => {
    await browser?.close();
    http.stop();
  }, 60_000);

  return site;
}
