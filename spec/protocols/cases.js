// A case has `run(url)`, which is a client's part, and `expected`, which is what that gives on the real
// server. Ours must give the same. Where it is meant to differ, as docs/reference/ says, the case
// also has `ours`, or `oursFailsWith`: a part of the error with which our server fails the test.
import { explore } from 'ws-double/explore';
import { rejectionOf } from '../support/runner.js';
import { START_TIMEOUT_MS } from './real-servers.js';

const CASE_TIMEOUT_MS = 120_000;

/** Runs a case in virtual time, with no fault. `serve()` starts the server that answers at the URL. */
export async function runSimulated(serve, url, run) {
  let outcome;
  async function scenario() {
    serve();
    outcome = await run(url);
  }
  await explore(scenario, { schedule: 'none' });
  return outcome;
}

export function describeOurs(title, cases, serve, url) {
  describe(title, () => {
    for (const [name, { run, expected, ours = expected, oursFailsWith }] of Object.entries(cases)) {
      it(name, async () => {
        if (oursFailsWith) {
          const { message } = await rejectionOf(runSimulated(serve, url, run));
          expect(message).toContain(oursFailsWith);
        } else {
          const outcome = await runSimulated(serve, url, run);
          expect(outcome).toEqual(ours);
        }
      });
    }
  });
}

/** `start()` is one of real-servers.js. The cases run at once, as several take half a minute. */
export function describeReal(title, cases, start) {
  describe(title, () => {
    const outcomes = new Map();
    let server;

    beforeAll(async () => {
      server = await start();
      for (const [name, { run }] of Object.entries(cases)) {
        outcomes.set(name, run(server.url).catch(String));
      }
    }, START_TIMEOUT_MS);
    afterAll(() => server?.stop());

    for (const [name, { expected }] of Object.entries(cases)) {
      it(name, async () => expect(await outcomes.get(name)).toEqual(expected), CASE_TIMEOUT_MS);
    }
  });
}
