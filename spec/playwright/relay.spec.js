/* global connect, socket */
import { expect } from 'ws-double/playwright';
import { relay, toHar } from 'ws-double/traffic';
import { test } from './site.js';

test("relays a page's socket, and records it", async ({ page }) => {
  relay('/chat', { received: (data) => `${data}!` });
  await page.goto('/blank');
  await page.evaluate(() => void connect());
  await expect.poll(() => page.evaluate(() => socket.events)).toEqual(['open', '3!']);
  expect(toHar().log.entries[0]._webSocketMessages).toMatchObject([
    { type: 'receive', data: '3!' },
  ]);
});

test("keeps a text's leading BOM, which Node's own class would drop", async ({ page }) => {
  relay('/bom');
  await page.goto('/blank');
  await page.evaluate(() => void connect('/bom'));
  await expect.poll(() => page.evaluate(() => socket.events)).toEqual(['open', '\uFEFF3']);
});
