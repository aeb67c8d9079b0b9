import { connections, expect, flushServersAsync, serve } from 'ws-double/playwright';
import { test } from './site.js';

test('each first-line socket of a worker is faked, or else named', async ({ page, site }) => {
  const warnings = [];
  const { warn } = console;
  console.warn = (text) => warnings.push(text);
  try {
    serve('/echo');
    await page.goto('/blank');
    for (let count = 1; count <= 10; count++) {
      await page.evaluate(
        (name) => void (self[name] = new SharedWorker('/echo.js', name)),
        `worker${count}`,
      );
      await expect.poll(() => connections().count() + site.reached.length).toBe(count);
    }
    const named = expect.stringMatching(/echo.js got a real socket.* ran before the fake/);
    await expect.poll(() => warnings).toEqual(site.reached.map(() => named));
  } finally {
    console.warn = warn;
  }
});

test.describe('where the fake comes in time', () => {
  // On a busy machine it may not, and the warning gives this remedy.
  test.describe.configure({ retries: 3 });

  test('a shared worker has one connection, which lasts while any tab does', async ({
    context,
    site,
  }) => {
    serve('/echo');
    const tabs = [await context.newPage(), await context.newPage()];
    for (const tab of tabs) {
      await tab.goto('/blank');
      await tab.evaluate(() => void (globalThis.worker = new SharedWorker('/echo.js')));
    }
    const connection = await connections().next();
    await expect(connection).toBeOpen();
    await tabs[0].close();
    connection.emitMessage('hello');
    await expect(connection).toHaveSent('hello from /echo.js');
    await flushServersAsync();
    expect([connections().count(), site.reached]).toEqual([1, []]);
    await tabs[1].close();
    await expect(connection).toBeClosed();
  });

  test("a shared worker's socket is real unless the test has asked for it", async ({
    page,
    site,
  }) => {
    await page.goto('/blank');
    await page.evaluate(
      () => void (globalThis.worker = new SharedWorker('/module.js', { type: 'module' })),
    );
    await expect.poll(() => site.reached).toEqual(['/echo?/module.js']);
    await expect(connections().next({ timeout: 1 })).rejects.toThrow(
      'in a shared or service worker',
    );
  });

  test('a service worker is reached from its first line', async ({ page, site }) => {
    serve('/echo', { open: (connection) => connection.emitMessage('hello') });
    await page.goto('/blank');
    await page.evaluate(() => navigator.serviceWorker.register('/echo.js').then(() => {}));
    await expect(await connections().next()).toHaveSent('hello from /echo.js');
    expect(site.reached).toEqual([]);
  });
});
