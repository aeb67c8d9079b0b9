import { readdirSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { browserSettings } from './scripts/karma-settings.js';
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
  imports.push("import './spec/clients/default-clients.spec.js';");
  const stdin = { contents: imports.join('\n'), resolveDir: '.' };
  buildSync({
    stdin,
    bundle: true,
    ignoreAnnotations: true,
    outfile: BUNDLE,
    sourcemap: 'inline',
    logOverride: { 'empty-import-meta': 'silent' },
    // sockjs-client expects it of every bundler.
    define: { global: 'globalThis' },
  });
}

export default async function configure(config) {
  bundleSpecs();
  const [wire, real] = await Promise.all([startWireServer(), startRealServers()]);
  config.set({
    ...browserSettings(),
    files: [
      'dist/ws-double.jasmine.js',
      BUNDLE,
      { pattern: 'node_modules/socket.io-client/dist/socket.io.js', included: false },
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
