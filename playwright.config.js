import { CHROMIUM_FLAGS, findChromium } from './scripts/browsers.js';

export default {
  testMatch: ['spec/playwright/*.spec.js', 'examples/playwright/*.spec.js'].map(
    (it) => `${import.meta.dirname}/${it}`,
  ),
  outputDir: '.cache/playwright',
  reporter: 'dot',
  fullyParallel: true,
  workers: 2,
  use: { launchOptions: { executablePath: findChromium(), args: CHROMIUM_FLAGS } },
};
