// How many of the planted bugs a search finds, and how soon.
import { explore } from 'ws-double/explore';
import { BUGS, openPage, SCENARIOS } from '../spec/bugs/catalogue.js';

const OPTIONS = { kinds: 'all', maxTime: 15_000 };

async function search(scenario, options) {
  const { warn } = console;
  console.warn = () => {};
  let runs = 0;
  const start = performance.now();
  const counted = (network) => (runs++, scenario(network));
  const outcome = await explore(counted, options).catch((error) => error);
  console.warn = warn;
  return { outcome, runs, seconds: (performance.now() - start) / 1000 };
}

export async function measureBugs() {
  const closePage = openPage();
  const [bugs, sound] = [{}, {}];
  for (const [bug, scenario] of Object.entries(BUGS)) {
    const { outcome, runs, seconds } = await search(scenario(bug), OPTIONS);
    const isFound = /^Fails /.test(outcome.message);
    bugs[bug] = {
      Seconds: seconds,
      Runs: runs,
      Schedule: isFound ? outcome.schedule : 'NOT FOUND',
    };
  }
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    const { outcome, runs, seconds } = await search(scenario(), OPTIONS);
    if (outcome instanceof Error) throw outcome;
    globalThis.gc();
    const heap = process.memoryUsage().heapUsed / 1e6;
    sound[name] = {
      Seconds: seconds,
      Runs: runs,
      Complete: `${outcome.complete}`,
      'Heap, MB': heap,
    };
  }
  closePage();

  const found = Object.values(bugs).filter(({ Schedule }) => Schedule !== 'NOT FOUND');
  const within = (limit) => found.filter(({ Seconds }) => Seconds <= limit).length;
  const summary = {
    Planted: Object.keys(bugs).length,
    Found: found.length,
    'Within 0.5 s': within(0.5),
    'Within 4 s': within(4),
    'The slowest, s': Math.max(...found.map(({ Seconds }) => Seconds)),
  };
  return { bugs, sound, summary };
}
