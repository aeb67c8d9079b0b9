import fc from 'fast-check';
import { serve, withMock } from 'ws-double';
import chromium from '../conformance/chromium-served-traces.json' with { type: 'json' };
import { hooksFor, SERVED_CASES, servedTrace } from '../conformance/served.js';
import { isFirefox, nativeSetting, settings } from '../support/browser.js';

const payload = fc.oneof(fc.string({ maxLength: 3 }), fc.array(fc.nat(255), { maxLength: 3 }));
const messages = (minLength) =>
  fc.array(fc.tuple(fc.constant('send'), payload), { minLength, maxLength: 4 });

const program = fc
  .record({
    first: messages(0),
    later: fc.array(messages(1), { maxLength: 3 }),
    ending: fc.constantFrom(['close', 1000], ['close', 4000], ['drop']),
    awaits: fc.nat(20),
  })
  .map(({ first, later, ending, awaits }) => {
    const bursts = [[['respond', 101], ...first], ...later];
    return { bursts: bursts.with(-1, [...bursts.at(-1), ending]), awaits };
  })
  // Firefox has no one trace for a drop right behind the response: it skips `open` by chance.
  .filter(({ bursts }) => !isFirefox || bursts[0].at(-1)[0] !== 'drop');

describe('an application that reads with await', () => {
  it("has the recorded traces on the browser's socket", async () => {
    for (const [name, given] of Object.entries(SERVED_CASES)) {
      expect(await servedTrace(given, await nativeSetting()))
        .withContext(name)
        .toEqual(chromium[name]);
    }
  });

  it('sees the same from a random script as from a real server', async () => {
    const native = await nativeSetting();
    const property = fc.asyncProperty(program, async (given) => {
      const seen = await withMock(() => {
        serve('*', hooksFor(given));
        return servedTrace(given, { realm: globalThis, host: native.host });
      });
      throwUnless(seen).toEqual(await servedTrace(given, native));
    });
    const options = { seed: settings.fuzzSeed, numRuns: settings.fuzzRuns };
    await expectAsync(fc.assert(property, options)).toBeResolved();
  }, 600_000);
});
