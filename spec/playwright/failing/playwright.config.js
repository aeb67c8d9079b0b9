import config from '../../../playwright.config.js';

export default {
  ...config,
  testMatch: 'outcomes.js',
  outputDir: '../../../.cache/playwright-failing',
  workers: 1,
  reporter: 'json',
};
