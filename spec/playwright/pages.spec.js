/* global connect, socket */
import { expect as baseExpect, mergeExpects } from '@playwright/test';
import { connections, expect, flushServersAsync, reset, serve } from 'ws-double/playwright';
import { test } from './site.js';

const events = (page) => expect.poll(() => page.evaluate(() => socket.events));

async function open(page) {
  await page.goto('/blank');
  await page.evaluate(() => void connect());
  const connection = await connections().next();
  connection.openHandshake().respond();
  await events(page).toEqual(['open']);
  return connection;
}

test('keeps order and bytes both ways, under a paused clock', async ({ page }) => {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  const connection = await open(page);
  await page.evaluate(() => {
    socket.onmessage = ({ data }) => socket.send(data);
  });
  const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
  const messages = [
    'a',
    bytes,
    'é😀\u2028',
    new Uint8Array(0),
    ...Array.from({ length: 500 }, (_, at) => `${at}`),
  ];
  for (const data of messages) connection.emitMessage(data);
  await expect(connection).toHaveSentMessages(messages);
});

test('has the controls and the matchers, which retry', async ({ page }) => {
  const connection = await open(page);
  await page.evaluate(() => void setTimeout(() => socket.send('{"a":1,"b":2}'), 100));
  await mergeExpects(baseExpect, expect)(connection).toHaveSent(expect.objectContaining({ a: 1 }));
  await expect(connection).toEventuallySend({ b: 2, a: 1 });
  await expect(connection).toHaveListeners('message');
  await expect(connection).not.toHaveListeners('other');
  expect(connection.getEventListeners()).toHaveLength(4);
  await expect(expect(connection).toHaveSentTimes(2, { timeout: 20 })).rejects.toThrow(
    /Transcript.*waited 20 ms/s,
  );

  connection.stall();
  await flushServersAsync();
  await page.evaluate(() => socket.send('abc'));
  expect(await page.evaluate(() => socket.bufferedAmount)).toBe(3);
  connection.resume();
  await expect.poll(() => page.evaluate(() => socket.bufferedAmount)).toBe(0);

  await page.evaluate(() => socket.close(3000));
  await expect(connection).toBeClosing();
  connection.closeHandshake().respond();
  await events(page).toEqual(['open', 3000]);
});

test('flushServersAsync() waits for the page, and reset() drops its socket', async ({ page }) => {
  serve('/chat', {
    message: (data, connection) => data.length < 5 && connection.emitMessage(`${data}+`),
  });
  await page.goto('/blank');
  await page.evaluate(() => {
    connect().onopen = socket.onmessage = ({ data = '' }) => socket.send(data);
  });
  await flushServersAsync();
  expect(connections().first().sentMessages().at(-1)).toBe('+++++');
  reset();
  await events(page).toContain(1006);
});

test('closes the old socket at a reload, and says so when the page is gone', async ({ page }) => {
  serve('/echo');
  await page.goto('/echo');
  const first = await connections().next();
  await expect(first).toBeOpen();
  await page.evaluate(() => history.pushState(null, '', '#same'));
  await expect(first).toBeOpen();
  await page.reload();
  await expect(first).toBeClosed({ code: 1001, wasClean: true });

  const second = await connections().next();
  await page.close();
  expect(() => second.emitMessage('a')).toThrow(/its page has .*closed/);
  await expect(second.nextMessage()).rejects.toThrow('closed');
});

const STARTS = {
  'a popup': [() => void window.open('/echo'), '/echo'],
  'a same-origin iframe': [() => void (document.body.innerHTML = '<iframe src="/echo">'), '/echo'],
  'a cross-origin iframe': [
    () => void (document.body.innerHTML = `<iframe src="//localhost:${location.port}/echo">`),
    '/echo',
  ],
  'a classic worker': [() => void new Worker('/echo.js'), '/echo.js'],
  'a module worker': [() => void new Worker('/module.js', { type: 'module' }), '/module.js'],
  "a worker's worker": [() => void new Worker('/nested.js'), '/echo.js'],
  "a module worker's module worker": [
    () => void new Worker('/nested-module.js', { type: 'module' }),
    '/module.js',
  ],
  "a popup's worker": [() => void window.open('/with-worker'), '/echo.js'],
  "a cross-origin iframe's worker": [
    () =>
      void (document.body.innerHTML = `<iframe src="//localhost:${location.port}/with-worker">`),
    '/echo.js',
  ],
};

for (const [name, [start, path]] of Object.entries(STARTS)) {
  test(`reaches ${name}`, async ({ page, context, site }) => {
    serve('/echo', { open: (connection) => connection.emitMessage('hello') });
    await page.goto('/blank');
    await page.evaluate(start);
    const connection = await connections().next();
    await expect(connection).toHaveSent(`hello from ${path}`);
    for (const each of context.pages()) await each.goto('about:blank');
    await expect(connection).toBeClosed({ code: 1001 });
    expect(site.reached).toEqual([]);
  });
}

test("reaches a popup's worker on a machine that is slow to attach to the popup", async ({
  page,
  context,
  site,
}) => {
  await page.goto('/blank');
  const attach = context.newCDPSession.bind(context);
  context.newCDPSession = async (popup) => {
    await expect.poll(() => popup.workers()).toHaveLength(1);
    return attach(popup);
  };
  await page.evaluate(() => void window.open('/with-worker'));
  expect((await connections().next()).url).toMatch(/echo\.js$/);
  expect(site.reached).toEqual([]);
});

test('reaches a worker made of a Blob, and ends its socket with it', async ({ page }) => {
  await page.evaluate(() => {
    const url = URL.createObjectURL(new Blob(["new WebSocket('wss://example.test/inline')"]));
    globalThis.worker = new Worker(url);
    URL.revokeObjectURL(url);
  });
  const connection = await connections('/inline').next();
  await page.evaluate(() => globalThis.worker.terminate());
  await expect(connection).toBeClosed();
});

test("reaches a Blob worker's own Blob worker", async ({ page }) => {
  await page.evaluate(() => {
    const start = (text) => new Worker(URL.createObjectURL(new Blob([text])));
    globalThis.worker = start(`self.child = (${start})("new WebSocket('ws://127.0.0.1:1/inner')")`);
  });
  expect((await connections().next()).url).toBe('ws://127.0.0.1:1/inner');
});

test("leaves a dev server's socket real", async ({ page, site }) => {
  await page.goto('/blank');
  await page.evaluate(() => {
    connect('/', 'vite-hmr');
    connect('/_next/webpack-hmr');
    ({ './node_modules/webpack-dev-server/client/index.js': () => connect('/ws?reload') })[
      './node_modules/webpack-dev-server/client/index.js'
    ]();
    connect('/ws');
  });
  expect((await connections().next()).url).toMatch(/\/ws$/);
  await expect
    .poll(() => site.reached.toSorted())
    .toEqual(['/', '/_next/webpack-hmr', '/ws?reload']);
});

test.describe('with only', () => {
  test.use({
    webSockets: { only: ['/a\'"</script>`', /\/b$/, (url) => url.pathname === '/c'], timeout: 200 },
  });

  test('leaves other sockets real, and a time-out says so', async ({ page, site }) => {
    await page.goto('/blank');
    await page.evaluate(() =>
      ['/a\'"</script>`', '/b', '/c', '/d'].forEach((path) => connect(path)),
    );
    await events(page).toEqual(['open', '3']);
    expect([connections().count(), site.reached]).toEqual([3, ['/d']]);
    await expect(connections('/d').next()).rejects.toThrow('/d got a real socket');
  });
});

test('names a WebSocketStream as real', async ({ page }) => {
  await page.goto('/');
  await page.evaluate(() => void new globalThis.WebSocketStream('/stream').opened.catch(() => {}));
  await expect(connections('/stream').next({ timeout: 300 })).rejects.toThrow(
    /\/stream was opened with WebSocketStream, which is not faked/,
  );
});
