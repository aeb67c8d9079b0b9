// Playwright runs this. Each test prints its samples, in milliseconds, for ../in-playwright.js.
import { test as base } from '@playwright/test';
import { serve, test as ours } from 'ws-double/playwright';
import { serveFiles } from '../../spec/support/chromium.js';

const SERVERS = {
  'ws-double': [
    ours,
    (_, answer) =>
      serve('*', {
        message: (data, connection) => answer(data, (it) => connection.emitMessage(it)),
      }),
  ],
  routeWebSocket: [
    base,
    (page, answer) =>
      page.routeWebSocket(/./, (route) =>
        route.onMessage((data) => answer(data, (it) => route.send(it))),
      ),
  ],
};

/** Asks for `count` messages, `times` times over, and returns the mean time of one asking. */
async function ask([count, times]) {
  const socket = new WebSocket('wss://example.test/chat');
  await new Promise((resolve) => (socket.onopen = resolve));
  const start = performance.now();
  for (let turn = 0; turn < times; turn++) {
    let left = count;
    socket.send(String(count));
    await new Promise((resolve) => (socket.onmessage = () => --left === 0 && resolve()));
  }
  return (performance.now() - start) / times;
}

let site;
base.beforeAll(async () => (site = await serveFiles({ '/': '' })));
base.afterAll(() => site.stop());

// Set-up is quick and noisy, so it has many rounds. The first ones also send messages.
for (let round = 0; round < 41; round++) {
  const inTurn = Object.entries(SERVERS);
  for (const [name, [plain, start]] of round % 2 ? inTurn.reverse() : inTurn) {
    let begun;
    // Automatic fixtures come first, and this one before the context.
    const test = plain.extend({
      // eslint-disable-next-line no-empty-pattern -- Playwright reads the parameter's text
      clock: [({}, use) => use((begun = performance.now())), { auto: true }],
    });
    test(`${name} ${round}`, async ({ page }) => {
      await start(page, (count, send) => {
        for (let at = 0; at < Number(count); at++) send('{"type":"say","text":"Hello, world"}');
      });
      await page.goto(site.url);
      const samples = { 'Set-up, with the page': performance.now() - begun };
      if (round < 3) {
        samples['A round trip'] = await page.evaluate(ask, [1, 200]);
        samples['10,000 messages to the page'] = await page.evaluate(ask, [10_000, 1]);
      }
      console.log(`sample ${JSON.stringify([name, samples])}`);
    });
  }
}
