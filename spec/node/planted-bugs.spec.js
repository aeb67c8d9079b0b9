// `npm run bench -- bugs` searches for each of these. Their schedules are samples of the stored format.
import { explore } from 'ws-double/explore';
import { BUGS, openPage, SCENARIOS } from '../bugs/catalogue.js';
import SCHEDULES from '../bugs/schedules.json' with { type: 'json' };
import { rejectionOf } from '../support/runner.js';
import { warningsOf } from '../support/verdicts.js';

describe('the planted bugs:', () => {
  let closePage;
  beforeAll(() => (closePage = openPage()));
  afterAll(() => closePage());
  const failureOf = (bug) => rejectionOf(explore(BUGS[bug](bug), { schedule: SCHEDULES[bug] }));

  for (const [bug, scenario] of Object.entries(BUGS)) {
    it(`${bug} fails by its schedule, and its twin passes`, async () => {
      const { schedule, message } = await failureOf(bug);
      expect([schedule, message.startsWith('Fails ')]).toEqual([SCHEDULES[bug], true]);
      expect(await explore(scenario(), { schedule })).toEqual({ runs: 1, complete: true });
    });
  }

  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    it(`the sound system passes '${name}' with each fault, and with the likeliest pairs`, async () => {
      const [, warning] = await warningsOf(() =>
        explore(scenario(), { kinds: 'all', maxRuns: 1200 }),
      );
      expect(warning).toMatch(/^[^\n]*Every schedule of fewer than [12] faults? passed[^\n]*$/);
    }, 120_000);
  }

  // Only a search shortens its report, so each bug is searched for with the kind that shows it.
  const CLUES = {
    'de-duplication kept in memory': {
      options: { kinds: ['crash'] },
      clues: /-- crash[^]*insert\('1', 'tea'\)[^]*starts again[^]*insert\('1', 'tea'\)/,
    },
    'two async handlers that finish out of order': {
      options: { kinds: ['delay'] },
      clues: /delay: .*'1'[^]*'jam'\) gave[^]*5 s .*'tea'\) gave/,
    },
    'an async upgrade handler with no error listener': {
      options: { kinds: ['reset'] },
      clues: /no 'error' listener[^]*-- reset --[^]*findUser/,
    },
    'a watchdog that takes throttled timers for a dead server': {
      options: { kinds: ['hidden'] },
      clues: /-- hidden --[^]*pong[^]*closing +4000/,
    },
    "presence that the old socket's close clears": {
      options: { kinds: ['linger'] },
      clues: /c4 +open[^]*c2 +-- the server (closed its end|heard the close)/,
    },
    'no retry after a 429 from the token endpoint': {
      options: { kinds: ['refuse'], statuses: [429] },
      clues: /request +GET \/token[^]*answer +429\n.*it failed/,
    },
  };
  for (const [bug, { options, clues }] of Object.entries(CLUES)) {
    it(`the report of ${bug} leads to its cause, in 50 lines`, async () => {
      const { message } = await rejectionOf(explore(BUGS[bug](bug), { ...options, faults: 1 }));
      expect(message).toMatch(clues);
      expect(message.split('\n').length).toBeLessThanOrEqual(50);
    });
  }
});
