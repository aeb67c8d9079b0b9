import { readdirSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { CHROMIUM_FLAGS, findChromium, findFirefox } from './scripts/browsers.js';
import { startWireServer } from './spec/conformance/wire-server.js';
import { startRealServers } from './spec/support/real-servers.js';

const BUNDLE = '.cache/karma/specs.js';
const FOLDERS = ['spec', 'spec/browser', 'examples/chat'];

function bundleSpecs() {
  const imports = FOLDERS.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.spec.js'))
      .map((name) => `import './${folder}/${name}';`),
  );
  const stdin = { contents: imports.join('\n'), resolveDir: '.' };
  buildSync({ stdin, bundle: true, ignoreAnnotations: true, outfile: BUNDLE, sourcemap: 'inline' });
}

/** What the Angular example's configuration shares with this one. */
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

export default async function configure(config) {
  bundleSpecs();
  const [wire, real] = await Promise.all([startWireServer(), startRealServers()]);
  config.set({
    ...browserSettings(),
    files: [
      'dist/ws-double.jasmine.js',
      BUNDLE,
      { pattern: 'spec/support/blank.html', included: false },
    ],
    client: {
      jasmine: { failSpecWithNoExpectations: true, timeoutInterval: 30_000 },
      settings: {
        wireHost: wire.host,
        realHosts: real.hosts,
        fuzzRuns: Number(config.fuzzRuns ?? 150),
        fuzzSeed: Number(config.fuzzSeed ?? 6455),
      },
    },
  });
}
