/* global ws, socket, remove */
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect as see } from '@playwright/test';
import { buildSync } from 'esbuild';
import { build, createServer } from 'vite';
import { connections, serve, withMock } from 'ws-double';
import { explore } from 'ws-double/explore';
import { showPanel, toHtml } from 'ws-double/panel';
import { launchChromium, serveFiles } from '../support/chromium.js';
import { rejectionOf } from '../support/runner.js';
import { connect, open, URL } from '../support/sockets.js';

const LONG = 60_000;
const MARKUP = `<img src=x onerror="globalThis.hit=1"></pre>'&amp;`;

describe('in Chromium,', () => {
  let browser, page, errors, explored;
  // Before there is a browser, whose messages to this process would wait on the virtual clock.
  beforeAll(async () => {
    const scenario = async (network) => {
      serve(URL);
      const socket = connect();
      const timer = setInterval(() => socket.send('ping'), 1000);
      socket.onclose = () => (clearInterval(timer), setTimeout(connect, 7000));
      await network.run(20_000);
      await network.runUpTo(10_000);
      throw new Error('Wrong.');
    };
    explored = await rejectionOf(explore(scenario, { schedule: 'drop:c1@20000ms#1' }));
  });
  beforeAll(async () => (browser = await launchChromium()), LONG);
  afterAll(() => browser.close(), LONG);
  beforeEach(async () => {
    page = await browser.newPage();
    errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (it) => /Policy|Trusted/.test(it.text()) && errors.push(it.text()));
  }, LONG);
  afterEach(async () => (expect(errors).toEqual([]), await page.close()), LONG);

  const press = (name) => page.getByRole('button', { name }).click();
  const panel = () => page.getByRole('region', { name: 'WebSockets' });
  const log = () => panel().getByRole('log');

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
    const buttons = () => see(panel().getByRole('button'));

    it(
      'plays the server, with the buttons that make sense',
      async () => {
        await buttons().toHaveText(['Save HAR', 'Hide', 'Accept', 'Refuse', 'Drop', 'Silence']);
        await press('Accept');
        await buttons().toHaveText(['Save HAR', 'Hide', 'Send', 'Close', 'Drop', 'Silence']);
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
      "shows a call's error",
      async () => {
        await page.evaluate(() => (socket.onerror = () => JSON.parse('{')));
        await press('Refuse');
        await see(panel().getByRole('alert')).toContainText('JSON');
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
          globalThis.socket = globalThis.connect(
            `wss://example.test/${'a'.repeat(300)}?key=secret`,
          );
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
  });

  describe('toHtml()', () => {
    it(
      'keeps URLs, messages and reasons as text',
      async () => {
        const html = withMock(() => {
          const socket = open(`${URL}?a='"><b>&token=secret`);
          socket.send(MARKUP);
          socket.emitJson({ MARKUP });
          socket.emitClose(4000, MARKUP);
          return toHtml(connections());
        });
        await page.setContent(html);
        expect([await page.locator('img, b, script').count(), html.includes('secret')]).toEqual([
          0,
          false,
        ]);
        await see(page.getByRole('listitem').filter({ hasText: MARKUP })).toHaveCount(2);
      },
      LONG,
    );

    it(
      "marks an exploration's faults, moments, gaps and heartbeats",
      async () => {
        await page.setContent(toHtml(explored));
        expect((await page.getByRole('listitem').allTextContents()).join('\n')).toMatch(
          /ping\n18 more like these[^]*20\.000 sdrop\n.*close 1006.*\n7 s later\n.*Connection 2[^]*runUpTo\(\) returned/,
        );
      },
      LONG,
    );
  });

  describe("the recipe for Vite's dev server", () => {
    const root = '.cache/vite-recipe/vite';
    beforeAll(() => {
      rmSync('.cache/vite-recipe', { recursive: true, force: true });
      for (const name of ['vite', 'chat']) {
        cpSync(`examples/${name}`, `.cache/vite-recipe/${name}`, { recursive: true });
      }
    });

    it(
      'needs no backend, and still reloads hot',
      async () => {
        const server = { host: '127.0.0.1' };
        const vite = await (await createServer({ root, server, logLevel: 'error' })).listen();
        try {
          await page.goto(vite.resolvedUrls.local[0]);
          await page.getByLabel('Your text').fill('hello');
          await press('Say');
          await see(page.getByRole('listitem')).toHaveText(['Welcome', 'hello']);
          writeFileSync(`${root}/style.css`, 'h1 { color: rgb(1, 2, 3); }');
          await see(page.getByRole('heading', { name: 'Chat' })).toHaveCSS(
            'color',
            'rgb(1, 2, 3)',
            { timeout: 20_000 },
          );
          await see(log()).toContainText('hello');
        } finally {
          await vite.close();
        }
      },
      LONG,
    );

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
  it('showPanel() says what to use, and toHtml() refuses what is no connection', () => {
    expect(showPanel).toThrowError(/no document.*toHtml/);
    expect(() => toHtml(new Error('Other'))).toThrowError(/toHtml\(\).*must be a connection/);
  });
});
