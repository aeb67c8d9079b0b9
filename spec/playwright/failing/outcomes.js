// spec/node/playwright-report.spec.js runs these, and reads the report.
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

test.describe('only', () => {
  const path = '/chat';
  test.use({ webSockets: { only: (url) => url.pathname === path } });
  test('a function that needs its closure', ({ page }) => say(page));
});
