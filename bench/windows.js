// Each loads in-window.js, and gives a way to run its parts there.
import { buildSync } from 'esbuild';
import { JSDOM } from 'jsdom';
import { launchChromium, serveFiles } from '../spec/support/chromium.js';
import { baselineEntry } from './baseline.js';

const [{ text: script }] = buildSync({
  entryPoints: [`${import.meta.dirname}/in-window.js`],
  alias: { 'ws-double-baseline': baselineEntry('index') },
  bundle: true,
  ignoreAnnotations: true,
  write: false,
}).outputFiles;

export const WINDOWS = {
  async Chromium() {
    // An isolated page gets a finer clock.
    const site = await serveFiles(
      { '/': '<script src="/bench.js"></script>', '/bench.js': script },
      {
        'Cross-Origin-Opener-Policy': 'same-origin',
        'Cross-Origin-Embedder-Policy': 'require-corp',
      },
    );
    const browser = await launchChromium([
      '--js-flags=--expose-gc',
      '--enable-precise-memory-info',
    ]);
    const page = await browser.newPage();
    await page.goto(site.url);
    return {
      version: browser.version(),
      run: (part) => page.evaluate((name) => globalThis.bench[name](), part),
      close: () => browser.close().finally(site.stop),
    };
  },

  jsdom() {
    const { window } = new JSDOM('', { url: 'http://127.0.0.1/', runScripts: 'outside-only' });
    Object.assign(window, { process, gc: globalThis.gc }).eval(script);
    return {
      version: /jsdom\/(\S+)/.exec(window.navigator.userAgent)[1],
      run: (part) => window.bench[part](),
      close: () => window.close(),
    };
  },
};
