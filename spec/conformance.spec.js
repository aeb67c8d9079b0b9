import { withMock } from 'ws-double';
import { CASES } from './conformance/cases/index.js';
import { EXPECTED } from './conformance/expected.js';
import { fakeServer } from './conformance/servers.js';
import { traceOf } from './conformance/trace.js';

describe('the fake gives the trace of a real browser:', () => {
  const setting = { realm: globalThis, host: '127.0.0.1:8080', createServer: fakeServer };

  // In place of Node's own class the fake has Node's constructor and ErrorEvent, and not a browser's.
  const inNode = Symbol.for('nodejs.event_target') in EventTarget;
  const native = inNode && Object.getOwnPropertyDescriptor(globalThis, 'WebSocket');
  beforeAll(() => void (native && delete globalThis.WebSocket));
  afterAll(() => void (native && Object.defineProperty(globalThis, 'WebSocket', native)));

  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      expect(await withMock(() => traceOf(run, setting))).toEqual(EXPECTED[name]);
    });
  }
});
