// Plays random programs on this build and on the benchmark's earlier release, and compares the traces.
// Usage: node scripts/compare-with-release.js [programs] [seed]
import { deepStrictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import * as core from 'ws-double';
import * as exploring from 'ws-double/explore';
import { BASELINE, baselineEntry } from '../bench/baseline.js';
import { aProgram, play, search } from '../spec/programs/programs.js';

const [count = 5000, seed = 1] = process.argv.slice(2).map(Number);
const ours = { ...core, ...exploring };
const earlier = {
  ...(await import(baselineEntry('index'))),
  ...(await import(baselineEntry('explore'))),
};
// Many of the programs give a search nothing to try, and it says so.
console.warn = () => {};

/** The one intended difference: the release blamed the application for any end before `open`. */
function correctBlame(outcome) {
  for (const transcript of outcome.transcripts ?? []) {
    const error = transcript.find(({ type }) => type === 'error');
    const hasGivenUp = transcript.some(
      ({ by }, index) => by === 'application' && index < transcript.indexOf(error),
    );
    if (error?.cause.startsWith('WebSocket was closed before') && !hasGivenUp) {
      error.cause = 'The connection was lost before it opened';
    }
  }
  return outcome;
}

/** The search has gained points since the release, so it must reach each of the release's traces, and may reach more. */
function assertCovers(traces, earlierTraces) {
  if (!Array.isArray(earlierTraces)) return deepStrictEqual(traces, earlierTraces);
  const isMissed = (earlierTrace) =>
    !traces.some((trace) => isDeepStrictEqual(trace, earlierTrace));
  deepStrictEqual(earlierTraces.filter(isMissed), []);
}

for (const [run, numRuns, compare] of [
  [play, count, deepStrictEqual],
  [search, Math.ceil(count / 10), assertCovers],
]) {
  const outcomeOn = (build, program) =>
    run(build, program).catch((error) => error.schedule ?? error);
  const property = fc.asyncProperty(aProgram, async (program) =>
    compare(await outcomeOn(ours, program), correctBlame(await outcomeOn(earlier, program))),
  );
  await fc.assert(property, { seed, numRuns });
  console.log(`${run.name}: ${numRuns} programs go as on ${BASELINE}.`);
}
