// The examples of docs/reference/playwright.md.
import { connections, expect, flushServersAsync, serve } from 'ws-double/playwright';
import { test } from '../../spec/playwright/site.js';

test.use({ webSockets: { only: '/chat', timeout: 10_000 } });

test('test fakes the sockets of a page', async ({ page }) => {
  serve('/chat', { open: (connection) => connection.emitMessage('Welcome') });
  await page.goto('/');
  await expect(page.locator('#messages')).toHaveText('Welcome');
});

test('expect retries', async ({ page }) => {
  serve('/chat');
  await page.goto('/');
  const connection = await connections('/chat').next();
  await expect(connection).toBeOpen({ timeout: 10_000 });
});

test('flushServersAsync() waits for the page', async ({ page }) => {
  serve('/chat');
  await page.goto('/');
  await flushServersAsync();
  expect(await page.textContent('#status')).toBe('online');
});
