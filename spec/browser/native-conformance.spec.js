import { CASES } from '../conformance/cases/index.js';
import { CHROMIUM, EXPECTED, FOLLOWS_CHROMIUM, FOLLOWS_FIREFOX } from '../conformance/expected.js';
import { traceOf } from '../conformance/trace.js';
import { isFirefox, nativeSetting } from '../support/browser.js';

describe("the browser's own WebSocket gives the recorded trace:", () => {
  for (const [name, run] of Object.entries(CASES)) {
    it(name, async () => {
      const trace = await traceOf(run, await nativeSetting());
      if (!isFirefox) expect(trace).toEqual(CHROMIUM[name]);
      else if (FOLLOWS_CHROMIUM.includes(name)) {
        expect([trace[0], CHROMIUM[name][0]]).toEqual([['open in 1'], ['error in 3']]);
      } else expect(trace).toEqual(EXPECTED[name]);
    });
  }

  it('with no recording left over, and no exception that is not needed', () => {
    expect(Object.keys(CHROMIUM)).toEqual(Object.keys(CASES));
    for (const [name, trace] of Object.entries(FOLLOWS_FIREFOX)) {
      expect(trace).not.toEqual(CHROMIUM[name]);
    }
  });
});
