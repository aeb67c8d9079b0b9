import { withMock } from 'ws-double';
import { relay } from 'ws-double/traffic';
import { CASES } from './cases/index.js';
import { EXPECTED } from './expected.js';
import { realServer } from './servers.js';
import { traceOf } from './trace.js';

/**
 * The conformance cases against the real server, with the fake and a relay between. In the cases
 * named by `opening`, this realm's real socket opens where Chromium's fails, and so does the relayed one.
 */
export function describeRelayed(findHost, opening = []) {
  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      const trace = await withMock(() => {
        relay((url) => url.searchParams.has('id'));
        return traceOf(run, { realm: globalThis, host: findHost(), createServer: realServer });
      });
      if (opening.includes(name)) expect(trace[0]).toEqual(['open in 1']);
      else expect(trace).toEqual(EXPECTED[name]);
    });
  }
}
