// Runs under Jest and Vitest.
import { advanceTime, advanceTimeAsync } from 'ws-double';
import { timeCalls } from './hour.js';

const runner = globalThis.vi ?? jest;
const name = `${globalThis.vi ? 'Vitest' : 'Jest'}, ${globalThis.document ? 'jsdom' : 'node'}`;

it(
  'times an hour',
  () =>
    timeCalls(
      name,
      { start: () => runner.useFakeTimers(), stop: () => runner.useRealTimers() },
      { advanceTime, advanceTimeAsync, own: runner.advanceTimersByTimeAsync },
    ),
  60_000,
);
