// The planted bugs, which are the measure of the search. Each is given with the scenario that shows it.
import { JSDOM } from 'jsdom';
import { boardScenarios } from './board.js';
import { shopScenarios } from './shop.js';

export const SCENARIOS = { ...boardScenarios, ...shopScenarios };

const BY_SCENARIO = {
  works: [
    'no retry after 1001',
    'no retry after 1011',
    'no retry after a clean close',
    'too few retries for an outage',
    'a retry that a very small jitter cancels',
    'a host chosen by rounding up',
    'a retry for the error and one for the close',
    'online and the retry timer both connect',
    'a pause at offline that online does not end',
    'a second socket when the tab changes',
    'a watchdog that takes throttled timers for a dead server',
    'a ping for each beat that was slept through',
    'no watchdog',
    "a dead socket's late close that is taken for the new one's",
    'no subscription after a reconnect',
    'a replay from the start',
    'a post forgotten once it is sent',
    'an outbox lost by a failed retry',
  ],
  stops: [
    'an interval that outlives stop()',
    'a retry that outlives stop()',
    'an online listener that outlives stop()',
  ],
  orders: [
    'no retry after a 429 from the token endpoint',
    'no retry after a network error',
    'no limit on the token request',
    'a token that is never renewed',
    'sessions kept in memory, and a client that keeps its token',
    'de-duplication kept in memory',
    'numbers counted in memory',
    'a check and an insert that are two calls',
    'an answer before the order is stored',
    'two async handlers that finish out of order',
    'a database error that nobody catches',
    'a database error that is swallowed',
    'an async upgrade handler with no error listener',
    "presence that the old socket's close clears",
    'a server that never drops a silent client',
  ],
  watches: ['no jitter', "a publish lost between a subscription's read and its start"],
  leaves: ['a stop() that the token request outruns'],
};

/** Each bug's scenario, which takes the bug's name, or nothing for the sound twin. */
export const BUGS = Object.fromEntries(
  Object.entries(BY_SCENARIO).flatMap(([name, bugs]) => bugs.map((bug) => [bug, SCENARIOS[name]])),
);

/** Gives Node the page that the board's client expects. Returns the undo. */
export function openPage() {
  const { window } = new JSDOM('', { url: 'https://example.test/', pretendToBeVisual: true });
  Object.assign(globalThis, { window, document: window.document });
  return () => {
    delete globalThis.window;
    delete globalThis.document;
    window.close();
  };
}
