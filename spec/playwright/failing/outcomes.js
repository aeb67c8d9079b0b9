// spec/node/playwright-report.spec.js runs these, and reads the report.
import { createServer } from 'node:http';
import { serveApp } from 'ws-double/app';
import { connections, expect, serve, test } from 'ws-double/playwright';

const say = (page) =>
  page.evaluate(() => {
    const socket = new WebSocket('wss://example.test/chat');
    socket.onopen = () => socket.send('helo');
  });

test('a hook that throws', async ({ page }) => {
  serve('/chat', { message: () => JSON.parse('thrown in the hook') });
  await say(page);
  await connections()
    .next()
    .then((connection) => expect(connection).toHaveSent());
  await page.waitForTimeout(200);
});

test('the test after it', async ({ page }) => {
  expect(connections().count()).toBe(0);
  await say(page);
  await expect(await connections().next()).toBeConnecting();
});

test('an EventSource for a served URL', async ({ page }) => {
  // This route is the real site. Ours is newer, and passes the request on to it.
  await page.context().route('**/*', (route) => route.fulfill({ contentType: 'text/html' }));
  serveApp('/events', createServer());
  await page.goto('http://127.0.0.1/');
  await page.evaluate(
    () => new Promise((resolve) => (new EventSource('/events').onerror = () => resolve())),
  );
  throw new Error('No event came.');
});

test.describe('only', () => {
  const path = '/chat';
  test.use({ webSockets: { only: (url) => url.pathname === path } });
  test('a function that needs its closure', ({ page }) => say(page));
});
