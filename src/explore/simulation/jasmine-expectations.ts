// A failed expectation would fail the whole spec. It has to fail one run instead, so that its schedule is known.
import { tagOf } from '../../base/bytes.js';
import { replaceMembers } from '../../platform/patch.js';

type Expect = (actual?: unknown) => { expector?: object; nothing?(): void };

interface JasmineGlobals {
  jasmine?: { getEnv?(): unknown };
  expect?: Expect;
  expectAsync?: Expect;
  throwUnless?: Expect;
  throwUnlessAsync?: Expect;
}

/** Jasmine's expectations do not throw. This makes them throw, and returns the undo. */
export function makeJasmineThrow(): () => void {
  const { jasmine, expect, expectAsync, throwUnless, throwUnlessAsync } =
    globalThis as unknown as JasmineGlobals;
  if (!jasmine?.getEnv || !expect) return () => {};
  let used = false;

  const throwing =
    (plain?: Expect, strict?: Expect): Expect =>
    (actual) => {
      used = true;
      if (strict) return strict(actual);
      // `throwUnless` came with Jasmine 5.1, and karma-jasmine brings 4.6.
      const expectation = plain!(actual);
      Object.assign(expectation.expector ?? expectation, {
        addExpectationResult(passed: boolean, { message }: { message: string }): void {
          if (!passed) throw new Error(message);
        },
      });
      return expectation;
    };
  const undo = replaceMembers(globalThis, {
    expect: throwing(expect, throwUnless),
    expectAsync: throwing(expectAsync, throwUnlessAsync),
    fail(error: unknown): never {
      throw tagOf(error) === 'Error' ? error : new Error(`Failed: ${String(error)}`);
    },
  });
  return () => {
    undo();
    try {
      // Without this, Jasmine would say that the spec has no expectations.
      if (used) expect().nothing?.();
    } catch {
      // The spec has timed out.
    }
  };
}
