/* global ws, socket, connect, remove */
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect as see } from '@playwright/test';
import { buildSync } from 'esbuild';
import { build, createServer } from 'vite';
import { showPanel } from 'ws-double/panel';
import { launchChromium, serveFiles } from '../support/chromium.js';

const LONG = 60_000;
const MARKUP = `<img src=x onerror="globalThis.hit=1"></pre>'&amp;`;

describe('in Chromium,', () => {
  let browser, page, errors;
  beforeAll(async () => (browser = await launchChromium()), LONG);
  afterAll(() => browser.close(), LONG);
  beforeEach(async () => {
    page = await browser.newPage();
    errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (it) => /Policy|Trusted/.test(it.text()) && errors.push(it.text()));
  }, LONG);
  afterEach(async () => (expect(errors).toEqual([]), await page.close()), LONG);

  const button = (name) => page.getByRole('button', { name, exact: true });
  const press = (name) => button(name).click();
  const panel = () => page.getByRole('region', { name: 'WebSockets' });
  const log = () => panel().getByRole('log');
  const messageBox = () => panel().getByRole('textbox', { name: 'Message' });
  const filter = () => panel().getByRole('searchbox', { name: 'Filter' });
  const itSlowly = (name, body) => it(name, body, LONG);

  async function send(text) {
    await messageBox().fill(text);
    await press('Send');
  }

  describe('the panel', () => {
    let site;
    beforeAll(async () => {
      const contents = `
        import * as ws from 'ws-double';
        import { showPanel } from 'ws-double/panel';
        import { connect } from './spec/support/sockets.js';
        ws.install();
        Object.assign(globalThis, { ws, connect, remove: showPanel(), socket: connect() });`;
      const [{ text }] = buildSync({
        stdin: { contents, resolveDir: '.' },
        bundle: true,
        write: false,
      }).outputFiles;
      const policy = "default-src 'none'; script-src 'self'; require-trusted-types-for 'script'";
      const files = { '/': '<body><script src="/a.js"></script>', '/a.js': text };
      site = await serveFiles(files, { 'Content-Security-Policy': policy });
    });
    afterAll(() => site.stop());
    beforeEach(async () => {
      await page.goto(site.url);
      await panel().getByRole('radio').waitFor();
    }, LONG);

    const events = () => page.evaluate(() => socket.events);
    const buttons = () => see(panel().getByRole('button', { disabled: false }));

    it(
      'plays the server, with the buttons that make sense',
      async () => {
        await buttons().toHaveText([
          'Save HAR',
          'Move',
          'Hide',
          'Accept',
          'Refuse',
          'Drop',
          'Silence',
        ]);
        await press('Accept');
        await buttons().toHaveText([
          'Save HAR',
          'Move',
          'Hide',
          'Send',
          'Close',
          'Drop',
          'Silence',
        ]);
        await press('Silence');
        await panel().getByRole('textbox', { name: 'Message' }).fill('held');
        await press('Send');
        expect(await events()).toEqual(['open']);
        await press('Resume');
        const [download] = await Promise.all([page.waitForEvent('download'), press('Save HAR')]);
        expect(readFileSync(await download.path(), 'utf8')).toContain('"data": "held"');
        await press('Close');
        expect(await events()).toEqual(['open', 'held', 'close 1000']);
        await see(panel().getByRole('radio', { name: 'CLOSED 1000' })).toBeChecked();
      },
      LONG,
    );

    it(
      'works by keyboard, and keeps its keys from the application',
      async () => {
        await page.evaluate(
          () => (document.onkeyup = ({ key }) => key === 'a' && socket.events.push(key)),
        );
        await page.getByRole('button', { name: 'Accept' }).focus();
        await page.keyboard.press('Enter');
        await see(button('Accept')).toBeDisabled();
        await see(button('Accept')).toBeFocused();
        await page.keyboard.press('Shift+Tab');
        await page.keyboard.press('Shift+Tab');
        await page.keyboard.type('a\n');
        expect(await events()).toEqual(['open', 'a']);
        await press('Hide');
        await see(page.getByRole('button', { name: 'WebSockets: 1 open' })).toBeFocused();
        await page.keyboard.press('Enter');
        await see(log()).toBeVisible();
      },
      LONG,
    );

    it(
      'unfolds JSON, shows bytes as hex, filters, and keeps markup as text',
      async () => {
        await page.evaluate((markup) => {
          socket.openHandshake().respond();
          socket.send('{"a":[1]}');
          socket.emitMessage(Uint8Array.of(1, 255));
          socket.emitMessage(markup);
          socket.emitClose(4000, markup);
        }, MARKUP);
        await log().getByText('{"a":[1]}').click();
        await see(log().locator('pre')).toHaveText('{ "a": [ 1 ] }');
        await see(log()).toContainText('01 ff (2 bytes)');
        await panel().getByRole('searchbox', { name: 'Filter' }).fill('IMG');
        await see(log().getByText(MARKUP)).toHaveCount(2);
        await see(log()).not.toContainText('01 ff');
        expect(await page.locator('img').count()).toBe(0);
      },
      LONG,
    );

    it(
      "shows a listener's error",
      async () => {
        await page.evaluate(() => (socket.onerror = () => JSON.parse('{')));
        await press('Refuse');
        await see(panel().getByRole('alert')).toHaveText(/^Refuse took effect\. .*JSON/);
        expect(await events()).toEqual(['close 1006']);
      },
      LONG,
    );

    it(
      'follows reset() and a new install(), fits a phone, and can be removed',
      async () => {
        await page.setViewportSize({ width: 320, height: 600 });
        await page.evaluate(() => ws.reset());
        await see(panel()).toContainText('No socket has been opened');
        await page.evaluate(() => {
          ws.uninstall();
          ws.install();
          ws.serve('*');
          globalThis.socket = connect(`wss://example.test/${'a'.repeat(300)}?key=secret`);
        });
        await see(panel().getByRole('radio', { name: 'OPEN' })).toBeChecked();
        const { x, width } = await panel().boundingBox();
        expect([x >= 0, x + width <= 320]).toEqual([true, true]);
        await press('Drop');
        expect(await events()).toEqual(['open', 'close 1006']);
        await page.evaluate(() => remove());
        await page.waitForTimeout(250);
        await see(panel()).toHaveCount(0);
      },
      LONG,
    );

    it(
      'has few elements for 100,000 messages, and can show any of them',
      async () => {
        await page.evaluate(() => {
          socket.openHandshake().respond();
          for (let count = 0; count < 100_000; count++) socket.send(`m${count}.`);
        });
        await see(log()).toContainText('m99999.');
        expect(await panel().locator('*').count()).toBeLessThan(600);
        await press('Earlier');
        await see(log()).toContainText('m99899.');
        await panel().getByRole('searchbox').fill('m77.');
        await see(log().getByText(/^m\d+\.$/)).toHaveText(['m77.']);
      },
      LONG,
    );

    const accept = () => page.evaluate(() => socket.openHandshake().respond());
    const emitLines = (prefix, count) =>
      page.evaluate(
        ([prefix, count]) => {
          for (let line = 1; line <= count; line++) socket.emitMessage(`${prefix} ${line}.`);
        },
        [prefix, count],
      );
    const seeInView = (text) => see(log().getByText(text)).toBeInViewport({ ratio: 0.9 });
    const placesOfButtons = () =>
      panel()
        .getByRole('button')
        .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));

    describe('follows new messages', () => {
      beforeEach(async () => {
        await accept();
        await emitLines('old', 60);
        await seeInView('old 60.');
      }, LONG);

      itSlowly('after an error line has taken room', async () => {
        await page.evaluate(() =>
          socket.addEventListener('message', () => JSON.parse('{'), { once: true }),
        );
        await send('first');
        await see(panel().getByRole('alert')).toContainText('JSON');
        await emitLines('new', 5);
        await seeInView('new 5.');
      });

      itSlowly('after a switch from a closed connection to an open one', async () => {
        await page.evaluate(() => {
          const first = socket;
          globalThis.socket = connect();
          globalThis.dropFirst = () => first.drop();
        });
        await accept();
        await emitLines('second', 60);
        await see(panel().getByRole('radio')).toHaveCount(2);
        await page.evaluate(() => globalThis.dropFirst());
        await seeInView('close 1006');
        await panel().getByRole('radio', { name: 'OPEN' }).check();
        await emitLines('new', 5);
        await seeInView('new 5.');
      });

      itSlowly('after Blobs have grown as they were read', async () => {
        await page.evaluate(() => socket.send(new Blob(['long text '.repeat(30)])));
        await see(log()).toContainText('long text');
        await emitLines('new', 5);
        await seeInView('new 5.');
      });

      itSlowly('but not while the user has scrolled back, and then counts them', async () => {
        await log().hover();
        await page.mouse.wheel(0, -5000);
        await seeInView('connect');
        await emitLines('new', 5);
        await see(panel()).toContainText('5 new below');
        await seeInView('connect');
        await press('Latest');
        await seeInView('new 5.');
        await see(panel()).not.toContainText('new below');
      });

      itSlowly('but not while the user reads a row that they have unfolded', async () => {
        await page.evaluate(() => socket.emitJson({ list: Array(50).fill(0) }));
        await log().locator('summary').click();
        await emitLines('new', 5);
        await see(panel()).toContainText('5 new below');
        await see(log().locator('summary')).toBeInViewport();
      });
    });

    describe('keeps its buttons in place', () => {
      itSlowly('whatever happens to the connections', async () => {
        const places = await placesOfButtons();
        await accept();
        await emitLines('line', 250);
        await press('Earlier');
        expect(await placesOfButtons()).toEqual(places);
        await page.evaluate(() => {
          socket.onclose = () => JSON.parse('{');
          for (let count = 0; count < 5; count++) connect();
        });
        await press('Drop');
        await see(panel().getByRole('radio')).toHaveCount(6);
        expect(await placesOfButtons()).toEqual(places);
      });

      itSlowly('so that a double click on Accept only accepts', async () => {
        await button('Accept').dblclick();
        expect(await events()).toEqual(['open']);
      });

      itSlowly('and a double click on Drop spares the next connection', async () => {
        await page.evaluate(() => (socket.onclose = () => (globalThis.socket = connect())));
        await button('Drop').dblclick();
        expect(await events()).toEqual([]);
        await see(panel().getByRole('radio')).toHaveCount(2);
      });

      itSlowly('and lets a disabled one do nothing', async () => {
        await button('Close').click({ force: true });
        await messageBox().press('Enter');
        expect(await events()).toEqual([]);
        await see(panel().getByRole('alert')).toBeEmpty();
      });

      itSlowly('with the focus still on Earlier at the first page', async () => {
        await accept();
        await emitLines('line', 250);
        await button('Earlier').dblclick();
        await see(panel()).toContainText('1–100 of 253');
        await see(button('Earlier')).toBeDisabled();
        await see(button('Earlier')).toBeFocused();
      });
    });

    describe('when the selected connection closes,', () => {
      const radio = (number) => panel().getByRole('radio', { name: new RegExp(`^${number}\\. `) });

      itSlowly('selects the one that replaces it, and scrolls to it', async () => {
        await page.evaluate(() => {
          for (let count = 0; count < 6; count++) connect();
        });
        await radio(7).waitFor();
        await press('Drop');
        await see(radio(1)).toBeChecked();
        await page.evaluate(() => [connect(), connect('wss://example.test/other')].length);
        await see(radio(8)).toBeChecked();
        await see(radio(8)).toBeInViewport({ ratio: 0.9 });
      });

      itSlowly('selects one that was made while it was closing', async () => {
        await accept();
        await page.evaluate(() => {
          socket.close();
          connect();
        });
        await radio(2).waitFor();
        await press('Close');
        await see(radio(2)).toBeChecked();
      });

      itSlowly('stays on it if the user has gone back to it', async () => {
        await press('Drop');
        await page.evaluate(() => void connect());
        await see(radio(2)).toBeChecked();
        await radio(1).check();
        await page.evaluate(() => void connect());
        await radio(3).waitFor();
        await see(radio(1)).toBeChecked();
      });
    });

    itSlowly("says that a message was delivered when the page's listener throws", async () => {
      await accept();
      await page.evaluate(() => socket.addEventListener('message', ({ data }) => JSON.parse(data)));
      await send('plain');
      await see(panel().getByRole('alert')).toHaveText(
        /^The message was delivered\. Then a listener in the page threw: .*JSON/,
      );
      await see(messageBox()).toHaveValue('');
    });

    itSlowly('keeps the text of a message that was refused', async () => {
      await accept();
      await messageBox().fill('late');
      await see(button('Send')).toBeEnabled();
      // Both happen in one task, so the panel has not yet seen the close.
      await button('Send').evaluate((sendButton) => {
        socket.close();
        sendButton.click();
      });
      await see(panel().getByRole('alert')).toHaveText(/^ws-double: .*once a close has begun/);
      await see(messageBox()).toHaveValue('late');
    });

    itSlowly('shows what Silence holds, until Resume', async () => {
      const held = log().getByRole('group', { name: 'Held' });
      await accept();
      await page.evaluate(() => socket.send('in time'));
      await press('Silence');
      await see(held).toHaveText('Held until Resume: nothing so far');
      await send('down');
      await page.evaluate(() => ['up 1', 'up 2'].forEach((data) => socket.send(data)));
      await see(held).toContainText('2 messages for the server, 1 message for the application');
      await see(held.locator('span')).toHaveText(['up 1', 'up 2', 'down']);
      await press('Close');
      await see(held).toContainText('the close');
      await press('Resume');
      await see(held).toHaveCount(0);
      await see(log()).toContainText('down');
    });

    itSlowly('filters by the text in Blobs and bytes, and says when nothing matches', async () => {
      await accept();
      await page.evaluate(() => {
        const padding = 'x'.repeat(500);
        socket.send(new Blob([`first ${padding} Grüße`]));
        socket.send(new Blob(['other']));
        socket.emitMessage(new TextEncoder().encode(`second ${padding} grüße`));
        socket.emitMessage('third GRÜßE');
      });
      await filter().fill('grüße');
      await see(log().locator('.row')).toHaveText([/first/, /second/, /third/]);
      await see(panel()).not.toContainText('Nothing matches');
      await filter().fill('absent');
      await see(panel()).toContainText('Nothing matches the filter.');
    });

    itSlowly('masks a credential in a row, and in what the row unfolds to', async () => {
      await accept();
      await page.evaluate(() => socket.emitJson({ password: 's3cret' }));
      await log().locator('summary').click();
      await see(log().locator('pre')).toHaveText('{ "password": "***" }');
      await see(log()).not.toContainText('s3cret');
    });

    for (const [width, height] of [
      [400, 667],
      [800, 600],
      [1280, 720],
    ]) {
      itSlowly(`can be moved off all that it covered, at ${width} px`, async () => {
        await page.setViewportSize({ width, height });
        const before = await panel().boundingBox();
        await press('Move');
        await see(panel()).toBeInViewport({ ratio: 1 });
        const after = await panel().boundingBox();
        const isClear = after.x + after.width <= before.x || after.y + after.height <= before.y;
        expect(isClear).toBe(true);
        await press('Move');
        expect(await panel().boundingBox()).toEqual(before);
      });
    }
  });

  describe("the recipe for Vite's dev server", () => {
    const root = '.cache/vite-recipe/vite';
    beforeAll(() => {
      rmSync('.cache/vite-recipe', { recursive: true, force: true });
      for (const name of ['vite', 'chat']) {
        cpSync(`examples/${name}`, `.cache/vite-recipe/${name}`, { recursive: true });
      }
    });

    describe('in the dev server,', () => {
      let vite;
      beforeAll(async () => {
        const server = { host: '127.0.0.1' };
        vite = await (await createServer({ root, server, logLevel: 'error' })).listen();
      }, LONG);
      afterAll(() => vite.close(), LONG);
      beforeEach(() => page.goto(vite.resolvedUrls.local[0]), LONG);

      itSlowly('needs no backend, and still reloads hot', async () => {
        await page.getByLabel('Your text').fill('hello');
        await press('Say');
        await see(page.getByRole('listitem')).toHaveText(['Welcome', 'hello']);
        appendFileSync(`${root}/style.css`, 'h1 { color: rgb(1, 2, 3); }');
        await see(page.getByRole('heading', { name: 'Chat' })).toHaveCSS('color', 'rgb(1, 2, 3)', {
          timeout: 20_000,
        });
        await see(log()).toContainText('hello');
      });

      itSlowly('shows plain text from the server', async () => {
        for (const text of ['plain text', 'null', '42']) await send(text);
        await see(page.getByRole('listitem')).toHaveText(['Welcome', 'plain text', 'null', '42']);
        await see(panel().getByRole('alert')).toBeEmpty();
      });

      itSlowly('wraps a long URL', async () => {
        await page.setViewportSize({ width: 400, height: 800 });
        await send(`https://example.test/${'a'.repeat(300)}`);
        await see(page.getByRole('listitem')).toHaveCount(2);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
      });
    });

    it(
      'leaves nothing of ours in the production build',
      async () => {
        // Its dev server has set this.
        const { NODE_ENV } = process.env;
        process.env.NODE_ENV = 'production';
        await build({ root, logLevel: 'error' }).finally(
          () => (process.env.NODE_ENV = NODE_ENV ?? ''),
        );
        const code = readdirSync(`${root}/dist/assets`)
          .map((it) => readFileSync(`${root}/dist/assets/${it}`))
          .join();
        expect([code.includes('chat.v1'), /ws-double|Welcome/.test(code)]).toEqual([true, false]);
      },
      LONG,
    );
  });
});

describe('without a document,', () => {
  it('showPanel() says what to use', () => {
    expect(showPanel).toThrowError(/no document.*toHtml/);
  });
});
