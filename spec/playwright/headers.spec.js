// Each test opens a real socket and a faked one from the same place, and compares their handshakes.
/* global connect */
import { createServer } from 'node:http';
import { serveApp } from 'ws-double/app';
import { connections, expect, serve } from 'ws-double/playwright';
import { serveSignalR } from 'ws-double/signalr';
import { test } from './site.js';

test.use({ webSockets: { only: '/faked' } });

/** A faked handshake lacks these, or has a fixed value: see docs/reference/limits.md. */
const OF_THE_TRANSPORT = [
  'accept-encoding',
  'cache-control',
  'connection',
  'host',
  'pragma',
  'sec-websocket-extensions',
  'sec-websocket-key',
];

function comparable(headers) {
  const entries = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]);
  return Object.fromEntries(entries.filter(([name]) => !OF_THE_TRANSPORT.includes(name)));
}

/** Checks the faked handshake against the real one, and returns its headers. */
async function compare(site, openBoth) {
  site.headers.delete('/real');
  await openBoth();
  const faked = comparable((await connections('/faked').next()).openHandshake().headers);
  await expect.poll(() => site.headers.has('/real')).toBe(true);
  expect(faked).toEqual(comparable(site.headers.get('/real')));
  return faked;
}

const fromDocument = (site, frame) =>
  compare(site, () => frame.evaluate(() => ['/real', '/faked'].forEach((path) => connect(path))));

test("a handshake has the browser's own user agent and language", async ({ browser, site }) => {
  const page = await browser.newPage({ locale: undefined });
  await page.goto('/blank');
  await page.evaluate(() => Object.defineProperty(navigator, 'userAgent', { value: 'Spoofed' }));
  expect((await fromDocument(site, page))['user-agent']).toContain('Chrome');
  await page.close();
});

test.describe('with the options extraHTTPHeaders, locale and userAgent,', () => {
  test.use({
    extraHTTPHeaders: { Authorization: 'Bearer a', 'x-team': 'red' },
    locale: 'de-DE',
    userAgent: 'Probe/1',
  });
  const ALL_THREE = {
    authorization: 'Bearer a',
    'accept-language': 'de-DE',
    'user-agent': 'Probe/1',
  };
  test.beforeEach(({ page }) => page.goto('/blank'));

  test('a handshake has all three', async ({ page, site }) => {
    expect(await fromDocument(site, page)).toMatchObject(ALL_THREE);
  });

  test('a new context has its own, and else those of the test', async ({ browser, site }) => {
    const page = await browser.newPage({ locale: 'fr', extraHTTPHeaders: { 'X-Team': 'blue' } });
    await page.goto('/blank');
    expect(await fromDocument(site, page)).toMatchObject({
      'accept-language': 'fr',
      'user-agent': 'Probe/1',
      'x-team': 'blue',
    });
    await page.close();
  });

  test("context.setExtraHTTPHeaders() replaces the option's", async ({ context, page, site }) => {
    await context.setExtraHTTPHeaders({ 'X-New': '1', 'X-None': undefined });
    await expect(context.setExtraHTTPHeaders({ 'X-Bad': 1 })).rejects.toThrow('X-Bad');
    const headers = await fromDocument(site, page);
    expect(headers['x-new']).toBe('1');
    expect(headers.authorization).toBeUndefined();
  });

  test('page.setExtraHTTPHeaders() adds to them, on that page', async ({ context, page, site }) => {
    await page.setExtraHTTPHeaders({ 'X-TEAM': 'blue' });
    expect(await fromDocument(site, page)).toMatchObject({ ...ALL_THREE, 'x-team': 'blue' });
    const other = await context.newPage();
    await other.goto('/blank');
    expect((await fromDocument(site, other))['x-team']).toBe('red');
  });

  test('no extra header replaces one that the browser guards', async ({ page, site }) => {
    const names = ['user-agent', 'accept-language', 'origin', 'referer', 'via', 'dnt', 'date'];
    names.push('sec-websocket-protocol', 'proxy-authorization', 'te', 'accept-charset');
    await page.setExtraHTTPHeaders(
      Object.fromEntries(names.map((name) => [name, 'http://a.test/'])),
    );
    expect(await fromDocument(site, page)).toMatchObject(ALL_THREE);
  });

  test('an extra cookie gives way to a stored one', async ({ context, page, site }) => {
    await page.setExtraHTTPHeaders({ cookie: 'extra=1' });
    expect((await fromDocument(site, page)).cookie).toBe('extra=1');
    await context.addCookies([{ name: 'stored', value: '1', url: site.url }]);
    expect((await fromDocument(site, page)).cookie).toBe('stored=1');
  });

  test("a dedicated worker has its page's", async ({ context, page, site }) => {
    // Its real socket needs this, as docs/reference/playwright.md says.
    await context.grantPermissions(['local-network-access']);
    await page.setExtraHTTPHeaders({ 'X-Team': 'blue' });
    const headers = await compare(site, () => page.evaluate(() => void new Worker('/both.js')));
    expect(headers).toMatchObject({ ...ALL_THREE, 'x-team': 'blue' });
  });

  test.describe('where the fake comes in time,', () => {
    // On a busy machine it may not: see shared-workers.spec.js.
    test.describe.configure({ retries: 3 });

    test('a shared worker has none', async ({ page, site }) => {
      const start = () => void (globalThis.worker = new SharedWorker('/both.js'));
      const headers = await compare(site, () => page.evaluate(start));
      expect(headers.authorization).toBeUndefined();
    });

    test("a service worker has the context's extra headers", async ({ page, site }) => {
      await page.setExtraHTTPHeaders({ 'X-Team': 'blue' });
      const start = () => navigator.serviceWorker.register('/both.js').then(() => {});
      expect((await compare(site, () => page.evaluate(start)))['x-team']).toBe('red');
    });
  });

  test('a scripted server can decide by them', async ({ page }) => {
    const seen = [];
    serve('/faked', { open: (connection) => seen.push(connection.openHandshake().headers) });
    await page.evaluate(() => void connect('/faked'));
    await expect
      .poll(() => seen)
      .toMatchObject([{ Authorization: 'Bearer a', 'Accept-Language': 'de-DE' }]);
  });

  test('a real server gets them', async ({ page }) => {
    const seen = [];
    const server = createServer().on('upgrade', ({ headers }) => seen.push(headers));
    serveApp('/faked', server);
    await page.evaluate(() => void connect('/faked'));
    await expect.poll(() => seen).toMatchObject([ALL_THREE]);
  });

  test("a protocol server's HTTP request has them as a real one does", async ({ page, site }) => {
    const tokens = [];
    serveSignalR('/faked', { authorize: ({ accessToken }) => tokens.push(accessToken) > 0 });
    for (const headers of [{}, { Authorization: 'Bearer own' }]) {
      for (const hub of ['/real', '/faked']) {
        const request = [`${hub}/negotiate?negotiateVersion=1`, { method: 'POST', headers }];
        await page.evaluate((args) => fetch(...args).then(() => {}), request);
      }
      const real = site.headers.get('/real/negotiate?negotiateVersion=1');
      expect(`Bearer ${tokens.at(-1)}`).toBe(real.authorization);
    }
  });
});
