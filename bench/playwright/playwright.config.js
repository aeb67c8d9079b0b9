import config from '../../playwright.config.js';

export default {
  ...config,
  testMatch: 'contenders.js',
  outputDir: '../../.cache/playwright-bench',
  workers: 1,
  timeout: 120_000,
};
