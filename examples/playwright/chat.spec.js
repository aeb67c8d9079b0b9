import { connections, expect, serve } from 'ws-double/playwright';
import { test } from '../../spec/playwright/site.js';

test.use({ webSockets: { only: '/chat' } });

test('greets, and sends what is typed', async ({ page }) => {
  serve('/chat', { open: (connection) => connection.emitMessage('Welcome') });
  await page.goto('/');
  await expect(page.locator('#messages')).toHaveText('Welcome');

  await page.fill('#text', 'hello');
  await page.click('button');
  await expect(await connections('/chat').next()).toHaveSent('hello');
});

test('shows a refusal', async ({ page }) => {
  await page.goto('/');
  (await connections('/chat').next()).openHandshake().fail(401);
  await expect(page.locator('#status')).toHaveText('offline');
});
