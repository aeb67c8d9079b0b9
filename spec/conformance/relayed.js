import { withMock } from 'ws-double';
import { relay } from 'ws-double/traffic';
import { CASES } from './cases/index.js';
import { EXPECTED } from './expected.js';
import { realServer } from './servers.js';
import { traceOf } from './trace.js';

/** The conformance cases against the real server, with the fake and a relay between. */
export function describeRelayed(findHost) {
  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      const trace = await withMock(() => {
        relay((url) => url.searchParams.has('id'));
        return traceOf(run, { realm: globalThis, host: findHost(), createServer: realServer });
      });
      expect(trace).toEqual(EXPECTED[name]);
    });
  }
}
