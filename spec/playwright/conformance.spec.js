// The cases run in the page as they do against a real server, and this process plays that server.
/* global conformance */
import { connections, expect, flushServersAsync, serve } from 'ws-double/playwright';
import { EXPECTED } from '../conformance/expected.js';
import { hooksFor, SERVED_CASES } from '../conformance/served.js';
import served from '../conformance/chromium-served-traces.json' with { type: 'json' };
import { fakeServer } from '../conformance/servers.js';
import { bundle, test } from './site.js';

const CONFORMANCE = bundle(`
  import { CASES } from './spec/conformance/cases/index.js';
  import { servedTrace } from './spec/conformance/served.js';
  import { traceOf } from './spec/conformance/trace.js';
  globalThis.conformance = { CASES, servedTrace, traceOf };`);

test.beforeEach(async ({ page }) => {
  await page.addInitScript(CONFORMANCE);
  await page.goto('/blank');
});

test("the page's socket gives the trace of a real browser in every case", async ({ page }) => {
  test.slow();
  await page.exposeFunction('play', async (url, action, args) => {
    await flushServersAsync();
    const result = await fakeServer(connections(url).last())[action](...args);
    await flushServersAsync();
    return result;
  });
  const traces = await page.evaluate(async () => {
    const createServer = ({ url }) =>
      new Proxy(
        {},
        {
          get: (_, action) =>
            action === 'abandon' ? undefined : (...args) => globalThis.play(url, action, args),
        },
      );
    const results = {};
    for (const [name, run] of Object.entries(conformance.CASES)) {
      results[name] = await conformance.traceOf(run, {
        realm: globalThis,
        host: '127.0.0.1:8080',
        createServer,
      });
    }
    return results;
  });
  expect(traces).toEqual(EXPECTED);
});

test('a page that reads with await misses no event', async ({ page }) => {
  for (const [name, program] of Object.entries(SERVED_CASES)) {
    serve('*', hooksFor(program));
    const trace = await page.evaluate(
      (it) => conformance.servedTrace(it, { realm: globalThis, host: 'example.test' }),
      program,
    );
    expect(trace).toEqual(served[name]);
  }
});
