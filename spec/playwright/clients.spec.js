/* global libraries */
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';
import { expect } from 'ws-double/playwright';
import { bundle, test } from './site.js';

const LIBRARIES = bundle(`
  import { io } from 'socket.io-client';
  import { HubConnectionBuilder } from '@microsoft/signalr';
  import { Client } from '@stomp/stompjs';
  import SockJS from 'sockjs-client';
  globalThis.libraries = { io, HubConnectionBuilder, Client, SockJS };`);

test.beforeEach(async ({ page }) => {
  await page.route('/libraries.js', (route) =>
    route.fulfill({ body: LIBRARIES, contentType: 'text/javascript' }),
  );
  await page.goto('/blank');
  await page.addScriptTag({ url: '/libraries.js' });
});
test.afterEach(({ site }) => expect(site.reached).toEqual([]));

for (const options of [undefined, { transports: ['polling'] }]) {
  test(`serves Socket.IO with ${JSON.stringify(options) ?? 'no options'}`, async ({
    page,
    baseURL,
  }) => {
    const server = serveSocketIo(baseURL);
    server.on('add', (a, b) => a + b);
    expect(
      await page.evaluate((given) => libraries.io(given).emitWithAck('add', 1, 2), options),
    ).toBe(3);
    await page.reload();
    await expect.poll(() => server.clients()).toEqual([]);
  });
}

test('serves a default SignalR client', async ({ page }) => {
  serveSignalR('/hub').on('Add', (a, b) => a + b);
  const sum = await page.evaluate(async () => {
    const client = new libraries.HubConnectionBuilder().withUrl('/hub').build();
    await client.start();
    return client.invoke('Add', 1, 2);
  });
  expect(sum).toBe(3);
});

test('serves a default SockJS client', async ({ page }) => {
  const server = serveStomp('/stomp', { sockjs: true });
  await page.evaluate(() => {
    const client = new libraries.Client({ webSocketFactory: () => new libraries.SockJS('/stomp') });
    client.onConnect = () => client.publish({ destination: '/a', body: 'Hi' });
    client.activate();
  });
  expect((await server.nextFrame('/a')).body).toBe('Hi');
});

test("leaves a request that no server takes to the user's route", async ({ page }) => {
  await page.route('**/negotiate*', (route) => route.fulfill({ body: 'mine' }));
  const url = '/other/negotiate?negotiateVersion=1';
  expect(await page.evaluate(async (it) => (await fetch(it, { method: 'POST' })).text(), url)).toBe(
    'mine',
  );
});
