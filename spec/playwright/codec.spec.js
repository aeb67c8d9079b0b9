/* global connect, socket */
import { decode, encode } from '@msgpack/msgpack';
import { connections, expect, flushServersAsync, serve } from 'ws-double/playwright';
import { test } from './site.js';

test.use({ webSockets: { codec: 'json' } });

async function open(page) {
  await page.goto('/blank');
  await page.evaluate(() => void connect());
  const connection = await connections().next();
  await expect(connection).toBeOpen();
  await flushServersAsync();
  return connection;
}

test('answers a page by rule and by hand, in values', async ({ page }) => {
  const server = serve('/chat');
  server.answer({ type: 'login', id: expect.any(Number) }, ({ id }) => ({ id, result: 'ok' }));
  const connection = await open(page);

  await page.evaluate(() => {
    socket.send('{"id":1,"type":"login"}');
    socket.send('{"id":2,"type":"list"}');
  });
  const { id } = await connection.nextMessage({ matching: { type: 'list' } });
  await flushServersAsync();
  connection.emitMessage({ id, result: [] });

  await expect
    .poll(() => page.evaluate(() => socket.events))
    .toEqual(['open', '{"id":1,"result":"ok"}', '{"id":2,"result":[]}']);
  expect(connection.transcript({ times: true })[0].at).toBeLessThanOrEqual(Date.now());
});

test("takes a server's binary codec", async ({ page }) => {
  serve('/chat', { codec: { encode, decode } }).answer({ type: 'list' }, { result: [1] });
  const connection = await open(page);

  const reply = await page.evaluate(
    (bytes) =>
      new Promise((resolve) => {
        socket.binaryType = 'arraybuffer';
        socket.addEventListener('message', ({ data }) => resolve([...new Uint8Array(data)]));
        socket.send(Uint8Array.from(bytes));
      }),
    [...encode({ type: 'list' })],
  );

  expect(decode(reply)).toEqual({ result: [1] });
  await expect(connection).toHaveSent({ type: 'list' });
});

test('tells the expected message of toHaveSentTimes() from its options', async ({ page }) => {
  serve('/chat');
  const connection = await open(page);
  await page.evaluate(() => ['ping', 'ping', '{"id":1}'].forEach((text) => socket.send(text)));

  await expect(connection).toHaveSentTimes(3, { timeout: 5000 });
  await expect(connection).toHaveSentTimes(2, 'ping');
  await expect(connection).toHaveSentTimes(1, { id: 1 }, { timeout: 5000 });
  await expect(connection).not.toHaveSentTimes(3, 'ping');
});
