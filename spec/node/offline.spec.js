// The kind `offline` beside Chromium's own, in one page. Chromium leaves open sockets silent, where the kind drops them.
import { buildSync } from 'esbuild';
import { WebSocketServer } from 'ws';
import { launchChromium, serveFiles } from '../support/chromium.js';

/** Runs in the page. At each event it tries a socket, and it resolves with all that it has seen. */
function watch(url) {
  const seen = [];
  return new Promise((resolve) => {
    for (const type of ['offline', 'online']) {
      window.addEventListener(type, ({ target, bubbles, cancelable, constructor }) => {
        seen.push([
          type,
          navigator.onLine,
          target === window,
          bubbles,
          cancelable,
          constructor.name,
        ]);
        const socket = new WebSocket(url);
        socket.onerror = () => seen.push('error');
        socket.onclose = ({ code }) => (seen.push(code), (window.hasFailed = true));
        socket.onopen = () => resolve([...seen, 'open']);
      });
    }
  });
}

describe('going offline', () => {
  it("has Chromium's events, in its order", async () => {
    const contents =
      "import * as core from 'ws-double'; import * as more from 'ws-double/explore'; Object.assign(window, core, more);";
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: '.' },
      bundle: true,
      write: false,
    }).outputFiles;
    const site = await serveFiles({
      '/': '<script src="/a.js"></script>',
      '/a.js': `${text}; window.watch = ${watch}`,
    });
    new WebSocketServer({ server: site.server });
    const [browser, url] = [await launchChromium(), site.url.replace('http', 'ws')];
    try {
      const page = await browser.newPage();
      await page.goto(site.url);
      const imitated = await page.evaluate(async (given) => {
        const scenario = async (network) => {
          window.serve('*');
          window.seen = window.watch(given);
          await network.run(0);
          await network.heal(0);
        };
        await window.explore(scenario, { schedule: 'offline:d1@0ms#1' });
        return window.seen;
      }, url);

      await page.reload();
      await page.evaluate((given) => void (window.seen = window.watch(given)), url);
      await page.context().setOffline(true);
      await page.waitForFunction('window.hasFailed');
      await page.context().setOffline(false);
      expect(imitated).toEqual(await page.evaluate('window.seen'));
      expect(imitated.length).toBe(5);
    } finally {
      await browser.close();
      site.stop();
    }
  }, 60_000);
});
