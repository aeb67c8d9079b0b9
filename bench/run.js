// Prints the tables of docs/performance.md. Usage: npm run bench [-- part...]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { scaleApp } from './app-load.js';
import { measureBugs, SETS } from './bugs.js';
import { scaleDevices } from './devices.js';
import { measureExplore } from './exploring.js';
import { measureFakeClocks } from './fake-clocks.js';
import { scaleHeldLinks } from './held-link.js';
import { measureFreshImport, scaleInstances } from './instances.js';
import { compareInPlaywright } from './in-playwright.js';
import { measureJestLoad } from './jest-load.js';
import { countCopies } from './large-message.js';
import { compareInNode } from './node-clients.js';
import { scaleProtocols } from './protocols.js';
import { measureLoad, scaleRecordings } from './recordings.js';
import { measureRealSearch, measureRealServer } from './real-server.js';
import { measureSizes } from './sizes.js';
import { WINDOWS } from './windows.js';

const round = (value) =>
  Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 5 });

function printTable(head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map(
    (cells) =>
      `| ${cells.map((cell) => (typeof cell === 'number' ? round(cell) : cell)).join(' | ')} |`,
  );
  console.log(`${lines.join('\n')}\n`);
}

/** `results` has a record of figures for each row. */
function printRows(title, results) {
  const rows = Object.entries(results).map(([name, figures]) => [name, ...Object.values(figures)]);
  printTable([title, ...Object.keys(Object.values(results)[0])], rows);
}

function printBeside(title, other, results) {
  const rows = Object.entries(results).map(([job, { ours, theirs }]) => [
    job,
    ours,
    theirs,
    theirs / ours,
  ]);
  printTable([title, 'ws-double', other, 'Times as fast'], rows);
}

async function inEachWindow(part, print) {
  for (const [name, open] of Object.entries(WINDOWS)) {
    const window = await open();
    try {
      print(`${name} ${window.version}`, await window.run(part));
    } finally {
      await window.close();
    }
  }
}

const PARTS = {
  async bugs() {
    const summaries = {};
    for (const [name, set] of Object.entries(SETS)) {
      const { bugs, sound, summary } = await measureBugs(set);
      printRows(`${name}: bug`, bugs);
      printRows(`${name}: sound scenario`, sound);
      summaries[name] = summary;
    }
    printRows('Set', summaries);
  },
  compare: () => inEachWindow('compare', (title, results) => printRows(`${title}, ms`, results)),
  scale: () =>
    inEachWindow('scale', (title, results) => {
      const rows = Object.entries(results).map(([job, { load, small, large }]) => [
        job,
        load,
        small,
        large,
        large / small,
      ]);
      printTable([title, 'Load', 'µs each', 'At 10× the load', 'Ratio'], rows);
    }),
  heap: () =>
    inEachWindow('heapGrowth', (title, bytes) =>
      console.log(`${title}: the heap changed by ${bytes} bytes over 10,000 tests.\n`),
    ),
  copies: () => printTable(['64 MB through', 'Copies'], Object.entries(countCopies())),
  link: () => printRows('A held link', scaleHeldLinks()),
  clocks: () => printRows('An hour of heartbeats, ms', measureFakeClocks()),
  jest: () => printRows('Jest environment, ms', measureJestLoad()),
  protocols: async () => printRows('µs a message', await scaleProtocols()),
  explore: async () => printRows('', { '`explore()`': await measureExplore() }),
  app: async () => printRows('', { 'Socket.IO': await measureRealServer() }),
  load: async () => printRows('Through `serveApp()`', await scaleApp()),
  devices: async () => printRows('Devices', await scaleDevices()),
  instances: async () => printRows('Instances', await scaleInstances()),
  fresh: async () => printRows('Each start', await measureFreshImport()),
  search: async () => printRows('Over a real server', await measureRealSearch()),
  async traffic() {
    printRows('ms', { 'A 4 MB capture': await measureLoad() });
    printRows('Playing through', await scaleRecordings());
  },
  node: async () => printBeside('A whole test in Node, ms', 'The other', await compareInNode()),
  playwright: () => printBeside('In Playwright, ms', '`routeWebSocket`', compareInPlaywright()),
  sizes: () =>
    printTable(
      ['Entry', 'kB'],
      measureSizes().map(([name, bytes]) => [`\`${name}\``, bytes / 1000]),
    ),
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  throw new Error(`There is no part '${unknown}'. Use any of: ${Object.keys(PARTS).join(', ')}.`);
}

if (chosen.length === 1) {
  console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n`);
  await PARTS[chosen[0]]();
} else {
  // A process for each, or what one part has taught the compiler would slow one side of the next.
  for (const name of chosen) {
    execFileSync(process.execPath, [...process.execArgv, import.meta.filename, name], {
      stdio: 'inherit',
    });
  }
}
