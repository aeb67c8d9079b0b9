// Opens a built Storybook in Chromium, and goes from story to story as its sidebar does.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium, serveFiles } from '../../spec/support/chromium.js';

const folder = process.argv[2];
const names = readdirSync(folder, { recursive: true }).filter((it) =>
  statSync(join(folder, it)).isFile(),
);
const site = await serveFiles(
  Object.fromEntries(names.map((name) => [`/${name}`, readFileSync(join(folder, name))])),
);
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(`${site.url}/iframe.html?id=chat--welcome`);
  await page.getByText('Welcome', { exact: true }).waitFor();
  const { status } = await page.evaluate(() => {
    const channel = globalThis.__STORYBOOK_ADDONS_CHANNEL__;
    return new Promise((resolve, reject) => {
      channel.on('playFunctionThrewException', ({ message }) => reject(new Error(message)));
      channel.on(
        'storyFinished',
        (result) => result.storyId === 'chat--dropped' && resolve(result),
      );
      channel.emit('setCurrentStory', { storyId: 'chat--dropped', viewMode: 'story' });
    });
  });
  const greetings = await page.getByText('Welcome', { exact: true }).count();
  if (status !== 'success' || greetings > 0) throw new Error(`${status}, ${greetings} greetings`);
  console.log('2 passed');
} finally {
  await browser.close();
  site.stop();
}
