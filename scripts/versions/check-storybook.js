// Opens a built Storybook in Chromium, and uses it: a control, another story, the docs page, and a story again.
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
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on(
    'console',
    (it) => it.type() === 'error' && /ws-double/.test(it.text()) && errors.push(it.text()),
  );
  /** Does what Storybook's own interface does, and waits until that story has finished. */
  const tell = (type, message, storyId = message.storyId) =>
    page.evaluate(
      (given) =>
        new Promise((resolve, reject) => {
          const channel = globalThis.__STORYBOOK_ADDONS_CHANNEL__;
          for (const failure of ['playFunctionThrewException', 'storyThrewException']) {
            channel.on(failure, (error) => reject(new Error(error.message)));
          }
          channel.on('storyFinished', ({ storyId, status }) => {
            if (storyId === given.storyId) (status === 'success' ? resolve : reject)(status);
          });
          channel.emit(given.type, given.message);
          if (given.message.viewMode === 'docs') channel.on('docsRendered', resolve);
        }),
      { type, message, storyId },
    );
  const saying = (text, frame = page) => frame.getByText(text, { exact: true });

  await page.goto(`${site.url}/iframe.html?id=chat--welcome`);
  await saying('Welcome').waitFor();
  await tell('updateStoryArgs', { storyId: 'chat--welcome', updatedArgs: { title: 'Renamed' } });
  await Promise.all([saying('Renamed').waitFor(), saying('Welcome').waitFor()]);

  await tell('setCurrentStory', { storyId: 'chat--dropped', viewMode: 'story' });
  if ((await saying('Welcome').count()) > 0) errors.push("One story had another's server.");

  await tell('setCurrentStory', { storyId: 'chat--docs', viewMode: 'docs' });
  for (const [story, own] of Object.entries({
    welcome: 'Welcome',
    busy: 'Please wait',
    dropped: '',
  })) {
    const frame = page.locator(`iframe[src*="chat--${story}"]`).last();
    await frame.scrollIntoViewIfNeeded();
    await saying('online', frame.contentFrame()).waitFor();
    if (own) await saying(own, frame.contentFrame()).waitFor();
    const shown = await frame.contentFrame().locator('#storybook-root li').allTextContents();
    if (`${shown}` !== own) errors.push(`On the docs page, ${story} shows [${shown}].`);
  }

  await tell('setCurrentStory', { storyId: 'chat--busy', viewMode: 'story' });
  await saying('Please wait').waitFor();
  if (errors.length > 0) throw new Error(errors.join('\n'));
  console.log('5 passed');
} finally {
  await browser.close();
  site.stop();
}
