import { CHROMIUM_FLAGS, findChromium, findFirefox } from './browsers.js';

/** What every Karma configuration here shares. */
export function browserSettings() {
  process.env.CHROME_BIN = findChromium() ?? '';
  process.env.FIREFOX_BIN = findFirefox() ?? '';
  return {
    frameworks: ['jasmine'],
    plugins: ['karma-jasmine', 'karma-chrome-launcher', 'karma-firefox-launcher'],
    browsers: ['Chromium'],
    customLaunchers: {
      Chromium: { base: 'ChromeHeadless', flags: CHROMIUM_FLAGS },
      Firefox: {
        base: 'FirefoxHeadless',
        prefs: {
          // Firefox would wait longer and longer after each refused handshake.
          'network.websocket.delay-failed-reconnects': false,
          'network.dns.forceResolve': '127.0.0.1',
        },
      },
    },
    hostname: '127.0.0.1',
    listenAddress: '127.0.0.1',
    reporters: ['dots'],
    singleRun: true,
    browserNoActivityTimeout: 3_600_000,
  };
}
