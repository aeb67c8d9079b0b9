// Shows that the cases which serveApp() passes in jsdom describe a real browser. Nothing here is faked.
import { once } from 'node:events';
import { expect, test } from '@playwright/test';
import { createEchoServer, FETCH_CASES, OTHER_CASES } from '../app/page-cases.js';

for (const [name, { run, argument, expected }] of Object.entries({
  ...FETCH_CASES,
  ...OTHER_CASES,
})) {
  test(`a real page ${name}`, async ({ page }) => {
    const server = createEchoServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      await page.goto(`http://127.0.0.1:${server.address().port}/`);
      expect(await page.evaluate(run, argument)).toEqual(expected);
    } finally {
      server.close().closeAllConnections();
    }
  });
}
