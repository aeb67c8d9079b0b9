// How many runs a search needs to find each planted bug, and whether it blames a sound system.
import { explore } from 'ws-double/explore';
import * as auction from '../spec/bugs/auction/index.js';
import * as catalogue from '../spec/bugs/catalogue.js';
import * as dispatch from '../spec/bugs/dispatch/index.js';

/** Each set has `BUGS`, `SCENARIOS` and `openPage()`. A scenario takes a bug's name, or none for the sound system. */
export const SETS = { Dispatch: dispatch, 'Board and shop': catalogue, Auction: auction };

const OPTIONS = { kinds: 'all', maxRuns: 400 };

async function exploreQuietly(scenario) {
  const { warn } = console;
  console.warn = () => {};
  try {
    return await explore(scenario, OPTIONS);
  } catch (error) {
    // Any other error means that the set is broken, and is no finding.
    if (!error.message.startsWith('Fails ')) throw error;
    return { schedule: error.schedule };
  } finally {
    console.warn = warn;
  }
}

/**
 * Searches, and counts the runs up to the first that fails. Later runs only shrink and confirm.
 * A run has failed if its scenario has not returned, whichever timer or listener has thrown.
 */
async function search(scenario) {
  let runs = 0;
  let firstFailingRun;
  let hasReturned = true;
  const { schedule } = await exploreQuietly(async (network) => {
    if (!hasReturned) firstFailingRun ??= runs;
    runs++;
    hasReturned = false;
    const thisRun = runs;
    await scenario(network);
    if (thisRun === runs) hasReturned = true;
  });
  return { runs: firstFailingRun ?? runs, schedule };
}

/** A bug's entry is its scenario, or an object with the scenario's name. */
function scenarioOf({ BUGS, SCENARIOS }, bug) {
  const entry = BUGS[bug];
  return typeof entry === 'function' ? entry(bug) : SCENARIOS[entry.scenario](bug);
}

export async function measureBugs(set) {
  const bugs = {};
  const sound = {};
  const closePage = set.openPage();
  try {
    for (const bug of Object.keys(set.BUGS)) {
      const { runs, schedule } = await search(scenarioOf(set, bug));
      bugs[bug] = { Runs: runs, Schedule: schedule ?? 'MISSED' };
    }
    for (const [name, scenario] of Object.entries(set.SCENARIOS)) {
      const { runs, schedule } = await search(scenario());
      sound[name] = { Runs: runs, 'False alarm': schedule ?? 'no' };
    }
  } finally {
    closePage();
  }
  return { bugs, sound, summary: summarize(Object.values(bugs), Object.values(sound)) };
}

function summarize(bugs, sound) {
  const found = bugs.filter(({ Schedule }) => Schedule !== 'MISSED');
  const runs = found.map(({ Runs }) => Runs).sort((a, b) => a - b);
  return {
    Planted: bugs.length,
    Found: found.length,
    Missed: bugs.length - found.length,
    'Median runs': runs[Math.floor(runs.length / 2)] ?? 0,
    'Most runs': runs.at(-1) ?? 0,
    'False alarms': sound.filter((row) => row['False alarm'] !== 'no').length,
  };
}
