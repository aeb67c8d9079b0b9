// Runs the conformance cases on Chromium's own WebSocket, and saves what they log.
import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { startWireServer } from '../spec/conformance/wire-server.js';
import { launchChromium, serveFiles } from '../spec/support/chromium.js';

const { outputFiles } = buildSync({
  stdin: {
    contents: ['cases/index', 'served', 'servers', 'trace']
      .map((it) => `export * from './${it}.js';`)
      .join(''),
    resolveDir: 'spec/conformance',
  },
  bundle: true,
  globalName: 'conformance',
  write: false,
});

const wire = await startWireServer();
const site = await serveFiles({ '/': `<script>${outputFiles[0].text}</script>` });
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(site.url);
  const files = await page.evaluate(async (host) => {
    const { CASES, realServer, SERVED_CASES, servedTrace, traceOf } = globalThis.conformance;
    async function record(cases, traceWith) {
      const recorded = [];
      for (const [name, given] of Object.entries(cases)) {
        const trace = await traceWith(given, { realm: globalThis, host, createServer: realServer });
        const lines = trace.map((entry) => `    ${JSON.stringify(entry)}`);
        recorded.push(`  ${JSON.stringify(name)}: [\n${lines.join(',\n')}\n  ]`);
      }
      return recorded;
    }
    return {
      'chromium-traces': await record(CASES, traceOf),
      'chromium-served-traces': await record(SERVED_CASES, servedTrace),
    };
  }, wire.host);
  for (const [name, cases] of Object.entries(files)) {
    writeFileSync(`spec/conformance/${name}.json`, `{\n${cases.join(',\n')}\n}\n`);
    console.log(`Recorded ${cases.length} cases in Chromium ${browser.version()}.`);
  }
} finally {
  await browser.close();
  site.stop();
  wire.stop();
}
