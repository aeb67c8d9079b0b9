import { withMock } from 'ws-double';
import { CASES } from './conformance/cases/index.js';
import { EXPECTED } from './conformance/expected.js';
import { fakeServer } from './conformance/servers.js';
import { traceOf } from './conformance/trace.js';
import { withoutNodesClass } from './support/without-nodes-class.js';

describe('the fake gives the trace of a real browser:', () => {
  const setting = { realm: globalThis, host: '127.0.0.1:8080', createServer: fakeServer };
  withoutNodesClass();

  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      expect(await withMock(() => traceOf(run, setting))).toEqual(EXPECTED[name]);
    });
  }
});
