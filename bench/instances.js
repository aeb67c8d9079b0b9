// What a further instance costs, and what freshImport() costs at each start.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { flushServersAsync, withMock } from 'ws-double';
import { freshImport, serveApp } from 'ws-double/app';
import { check, median } from './timing.js';

const ORIGIN = 'https://example.test';
const FUNCTIONS_PER_MODULE = 100;
const STARTS = 50;

/** Starts the instances, gives each a client, and deploys. Returns the milliseconds for each instance. */
const timeInstances = (instances) =>
  withMock(async () => {
    const began = performance.now();
    const server = serveApp(ORIGIN, () => new WebSocketServer({ port: 3000 }), { instances });
    const sockets = Array.from({ length: instances }, () => new WebSocket(ORIGIN));
    const countIn = (state) => sockets.filter(({ readyState }) => readyState === state).length;
    await flushServersAsync();
    check('Open sockets', countIn(WebSocket.OPEN), instances);
    await server.deploy();
    check('Closed sockets', countIn(WebSocket.CLOSED), instances);
    return (performance.now() - began) / instances;
  });

export async function scaleInstances() {
  const results = {};
  await timeInstances(1000);
  for (const instances of [10, 100, 1000]) {
    const samples = [];
    for (let round = 0; round < 5; round++) samples.push(await timeInstances(instances));
    results[instances] = { 'ms each to start, connect and deploy': median(samples) };
  }
  return results;
}

/** Writes an entry that loads this many modules in all, each of about 5 kB. Returns its path. */
function writePackage(root, extension, moduleCount) {
  const body = Array.from(
    { length: FUNCTIONS_PER_MODULE },
    (_, index) => `function handler${index}(a, b) { return a + b + ${index}; }`,
  ).join('\n');
  const loads = [];
  for (let index = 1; index < moduleCount; index++) {
    const name = `./part${index}.${extension}`;
    writeFileSync(join(root, name), body);
    loads.push(extension === 'mjs' ? `import '${name}';` : `require('${name}');`);
  }
  const entry = join(root, `entry.${extension}`);
  writeFileSync(entry, `${loads.join('\n')}\n${body}`);
  return entry;
}

function heapBytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

export async function measureFreshImport() {
  const root = mkdtempSync(join(tmpdir(), 'fresh-import-'));
  writeFileSync(join(root, 'package.json'), '{ "name": "backend" }');
  const results = {};
  try {
    for (const [format, extension] of Object.entries({ ESM: 'mjs', CommonJS: 'cjs' })) {
      for (const moduleCount of [3, 30]) {
        const entry = writePackage(root, extension, moduleCount);
        await freshImport(entry);
        const before = heapBytes();
        const samples = [];
        for (let start = 0; start < STARTS; start++) {
          const began = performance.now();
          await freshImport(entry);
          samples.push(performance.now() - began);
        }
        results[`${format}, ${moduleCount} modules of 5 kB`] = {
          ms: median(samples),
          'kB kept': (heapBytes() - before) / STARTS / 1000,
        };
      }
    }
  } finally {
    rmSync(root, { recursive: true });
  }
  return results;
}
