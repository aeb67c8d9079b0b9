// Under node:test no entry of ws-double sees a test end, so each test gives its signal.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withMock } from 'ws-double';
import { explore } from 'ws-double/explore';
import { changesSince, ENDLESS, reconnecting, SHORT_LIMIT_MS, snapshotWorld } from './world.js';

const short = { timeout: SHORT_LIMIT_MS };
const untilAborted = (signal) =>
  new Promise(() => {
    // With no timer, Node would exit before the time limit.
    const timer = setInterval(() => {}, 1000);
    signal.addEventListener('abort', () => clearInterval(timer));
  });

let before;
test('takes a snapshot', () => {
  before = snapshotWorld();
});
test('times out in a search', short, ({ signal }) => explore(reconnecting, { ...ENDLESS, signal }));
test('finds nothing left of the search', () => assert.deepEqual(changesSince(before), []));
test('times out in withMock()', short, ({ signal }) =>
  withMock(() => untilAborted(signal), { signal }),
);
test('finds nothing left of withMock()', () => assert.deepEqual(changesSince(before), []));
