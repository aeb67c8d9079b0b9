// What would fail the whole test at once has to fail one run instead, so that its schedule is known.
import { tagOf } from '../../base/bytes.js';
import { realProcess } from '../../base/node-module.js';
import { replaceMembers } from '../../platform/shadow.js';

type Expect = (actual?: unknown) => { expector?: object; nothing?(): void };

interface JasmineGlobals {
  jasmine?: { getEnv?(): unknown };
  expect?: Expect;
  expectAsync?: Expect;
  throwUnless?: Expect;
  throwUnlessAsync?: Expect;
}

/** Jasmine's expectations do not throw. Makes them, and returns the undo. */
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
      // Or Jasmine would say that the spec has no expectations.
      if (used) expect().nothing?.();
    } catch {
      // The spec has timed out.
    }
  };
}

/** In Node, takes what async listeners and `nextTick` callbacks throw. Returns the undo. */
export function catchStrayErrors(take: (error: unknown) => void): () => void {
  const process = realProcess();
  if (!process) return () => {};
  const undos = ['uncaughtException', 'unhandledRejection'].map((name) => {
    const event = name as 'uncaughtException';
    const runners = process.rawListeners(event) as (typeof take)[];
    process.removeAllListeners(event).on(event, take);
    return (): void => {
      process.off(event, take);
      for (const listener of runners) process.on(event, listener);
    };
  });
  return () => undos.forEach((undo) => undo());
}
