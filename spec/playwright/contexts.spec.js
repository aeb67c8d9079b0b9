/* global connect, socket */
import { connections, expect, serve } from 'ws-double/playwright';
import { test } from './site.js';

const events = (page, key = 'socket') =>
  expect.poll(() => page.evaluate((name) => globalThis[name]?.events, key));

async function open(page, path) {
  await page.goto('/blank');
  await page.evaluate((it) => void connect(it), path);
  return page;
}

test('two users meet on one server', async ({ browser, site }) => {
  const room = serve('/chat', { message: (data) => room.broadcast(data) });
  const first = await open(await browser.newPage());
  const second = await open(await (await browser.newContext()).newPage());
  await events(second).toEqual(['open']);
  await first.evaluate(() => socket.send('hello'));
  await events(second).toEqual(['open', 'hello']);
  expect(site.reached).toEqual([]);
  for (const page of [first, second]) await page.context().close();
});

test("another context's socket is real unless the test has asked for it", async ({
  browser,
  site,
}) => {
  const page = await open(await browser.newPage());
  await events(page).toEqual(['open', '3']);
  await page.evaluate(() => socket.close(4000));
  await events(page).toEqual(['open', '3', 4000]);
  expect(site.reached).toEqual(['/chat']);
  await expect(connections().next({ timeout: 1 })).rejects.toThrow(
    /chat got a real socket, as it was opened in another browser context. Start a server/,
  );
  await page.close();
});

test.describe('a context of beforeAll', () => {
  test.describe.configure({ mode: 'serial' });
  test.use({ webSockets: { only: '/chat' } });
  let page;
  test.beforeAll(async ({ browser, site }) => {
    page = await browser.newPage();
    await page.goto(`${site.url}/blank`);
  });
  test.afterAll(() => page.close());

  for (const before of [undefined, ['open', 1006]]) {
    test(`joins the ${before ? 'second' : 'first'} test`, async () => {
      await events(page).toEqual(before);
      await page.evaluate(() => void connect());
      (await connections().next()).openHandshake().respond();
      await events(page).toEqual(['open']);
    });
  }
});

for (const isFaked of [false, true]) {
  test.describe(`${isFaked ? 'a faked' : 'a real'} socket`, () => {
    test.use({ webSockets: { only: isFaked ? '*' : [] } });

    test('goes silent while its context is offline, and a new one fails', async ({
      page,
      context,
    }) => {
      serve('*', { message: (data, connection) => connection.emitMessage(data) });
      await open(page, '/echoing');
      await events(page).toEqual(['open']);
      await context.setOffline(true);
      await page.evaluate(() => void ((globalThis.old = socket).send('held'), connect('/echoing')));
      await events(page).toEqual(['error', 1006]);
      await page.waitForTimeout(200);
      await events(page, 'old').toEqual(['open']);
      await context.setOffline(false);
      await events(page, 'old').toEqual(['open', 'held']);
    });
  });
}

test.describe('with the option offline', () => {
  test.use({ offline: true });

  test('that context alone has no network', async ({ page, browser }) => {
    serve('*');
    const other = await open(await browser.newPage({ offline: false }));
    const closed = () =>
      new Promise(
        (resolve) => (new WebSocket('wss://example.test/').onclose = (it) => resolve(it.code)),
      );
    expect(await page.evaluate(closed)).toBe(1006);
    await events(other).toEqual(['open']);
    await other.close();
  });
});

test('a handshake has the Origin and the cookies of a real one', async ({
  page,
  context,
  baseURL,
}) => {
  await context.addCookies([{ name: 'id', value: '7', url: baseURL, httpOnly: true }]);
  await open(page);
  const { headers } = (await connections().next()).openHandshake();
  expect(headers).toMatchObject({ Origin: baseURL, Cookie: 'id=7' });
});

test('toEventuallySend() has the time of expect', async ({ page }) => {
  await open(page);
  const waiting = expect
    .configure({ timeout: 30 })(await connections().next())
    .toEventuallySend('a');
  await expect(waiting).rejects.toThrow('after 30 ms');
});

test('a socket shows as soon as the script that made it has returned', async ({ page }) => {
  const server = serve('/served');
  await page.goto('/blank');
  await page.evaluate(() => ['/a', '/served', '/b'].forEach((path) => connect(path)));
  expect([connections().count(), server.connections.count()]).toEqual([3, 1]);
});
