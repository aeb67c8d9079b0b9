/* global connect, socket */
import { connections, expect, flushServersAsync, serve } from 'ws-double/playwright';
import { test } from './site.js';

async function look(page) {
  await flushServersAsync();
  return page.evaluate(() => `${socket.events} ${socket.bufferedAmount}`);
}

async function open(page) {
  serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
  await page.goto('/blank');
  await page.evaluate(() => void connect());
  return connections().next();
}

test("a page's upload moves by resume(bytes), and silence holds both ways", async ({ page }) => {
  const connection = await open(page);
  connection.stall();
  await flushServersAsync();
  await page.evaluate(() => socket.send('abcd'));
  expect(await look(page)).toBe('open 4');
  connection.resume(3);
  expect(await look(page)).toBe('open 1');
  connection.resume(1);
  expect(await look(page)).toBe('open,abcd 0');

  connection.silence();
  connection.emitMessage('down');
  await flushServersAsync();
  await page.evaluate(() => socket.send('up'));
  expect(await look(page)).toBe('open,abcd 2');
  connection.drop();
  expect(await look(page)).toBe('open,abcd,1006 2');
});

test.describe('with latency', () => {
  test.use({ webSockets: { latency: 20 } });

  test('a call reaches the page later', async ({ page }) => {
    const connection = await open(page);
    await expect(connection).toBeOpen();
    connection.emitClose(1000);
    expect(connection.readyState).toBe(1);
    await expect.poll(() => look(page)).toBe('open,1000 0');
  });
});
