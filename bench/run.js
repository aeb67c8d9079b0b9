// Prints the tables of docs/performance.md. Usage: npm run bench [-- part...]
import { cpus } from 'node:os';
import { measureJestLoad } from './jest-load.js';
import { countCopies } from './large-message.js';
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
  compare: () =>
    inEachWindow('compare', (title, results) => {
      const rows = Object.entries(results).map(([job, times]) => [job, ...Object.values(times)]);
      printTable([`${title}, ms`, ...Object.keys(Object.values(results)[0])], rows);
    }),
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
  jest() {
    const results = measureJestLoad();
    const rows = Object.entries(results).map(([environment, times]) => [
      environment,
      ...Object.values(times),
    ]);
    printTable(['Jest environment, ms', ...Object.keys(results.node)], rows);
  },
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

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n`);
for (const name of chosen) await PARTS[name]();
