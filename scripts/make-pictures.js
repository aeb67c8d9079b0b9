// Makes the two pictures of docs/guides/panel.md. Usage: npm run pictures
import { createServer } from 'vite';
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { toHtml } from 'ws-double/panel';
import { ChatClient } from '../examples/chat/chat-client.js';
import { launchChromium } from '../spec/support/chromium.js';

const server = { host: '127.0.0.1' };
const vite = await (await createServer({ root: 'examples/vite', server })).listen();
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1000, height: 570 } });

await page.goto(vite.resolvedUrls.local[0]);
await page.getByRole('button', { name: 'Drop' }).click();
await page.getByRole('radio', { name: /^2\..*OPEN/, checked: true }).waitFor();
await page.getByLabel('Your text').fill('Back again');
await page.keyboard.press('Enter');
await page.getByRole('log').getByText('Back again').last().waitFor();
await page.getByRole('log').getByText('Welcome').click();
await page.getByRole('log').locator('pre').waitFor();
await page.screenshot({ path: 'docs/guides/panel.png' });

const error = await explore(async (network) => {
  const heard = [];
  serve('/chat', { message: (data) => heard.push(data) });
  const chat = new ChatClient('wss://example.test/chat');
  chat.connect();
  chat.say('hello');
  await network.run(1000);
  await network.heal(60_000);
  if (heard.length === 0) throw new Error('The message was lost.');
}).catch((thrown) => thrown);
await page.goto('about:blank');
await page.setViewportSize({ width: 1100, height: 570 });
await page.setContent(toHtml(error));
await page.screenshot({
  path: 'docs/guides/timeline.png',
  clip: await page.locator('body').boundingBox(),
});

await browser.close();
await vite.close();
