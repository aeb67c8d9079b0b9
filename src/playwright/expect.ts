// Playwright's `expect`, with our matchers. A page acts a moment after the test, so each matcher retries.
import { expect as base, type Expect, type ExpectMatcherState } from '@playwright/test';
import { checkFields } from '../base/checks.js';
import { isObject } from '../base/json.js';
import { nodeModule } from '../base/node-module.js';
import { afterDelay } from '../base/real-clock.js';
import { connectionOf } from '../network/connection/controls.js';
import type { FakeWebSocket, WaitOptions } from '../network/connection/public-types.js';
import type {
  ConnectionMatchers,
  ExpectedMessage,
} from '../assertions/matchers/connection-matchers.js';
import { DIFF_OPTIONS } from '../assertions/matchers/expect-extension.js';
import {
  asyncMatchers,
  syncMatchers,
  type Check,
  type Verdict,
} from '../assertions/matchers/index.js';
import type { Runner } from '../assertions/matchers/matcher.js';
import { A_TIMEOUT } from '../installation/waits.js';

type Outcome = Promise<{ pass: boolean; message(): string }>;
type Retrying<Arguments extends unknown[]> = (
  this: ExpectMatcherState,
  connection: FakeWebSocket<unknown, unknown>,
  ...args: [...Arguments, options?: WaitOptions]
) => Outcome;

/** The usual matchers. Await them: each tries again until it passes, or its time is up. */
type RetryingMatchers = {
  [Name in keyof ConnectionMatchers<void>]: Retrying<Parameters<ConnectionMatchers<void>[Name]>>;
} & { toEventuallySend: Retrying<[expected: ExpectedMessage]> };

/** Holds the running test's `webSockets.timeout`. In a wait, that overrides the time limit of `expect`. */
export const testOptions: WaitOptions = {};

const FIRST_PAUSE_MS = 1;
const LONGEST_PAUSE_MS = 50;

function runnerOf({ utils, isNot }: ExpectMatcherState): Runner {
  const { inspect } = nodeModule<typeof import('node:util')>('node:util')!;
  return {
    isNot,
    equals,
    print: (value) => inspect(value, { depth: 5 }),
    // Playwright's `diff` is Jest's, though its type leaves the options out.
    diff: (expected, actual) => Reflect.apply(utils.diff, utils, [expected, actual, DIFF_OPTIONS]),
  };
}

/** Playwright lends its matchers no `equals`, and a nested `expect` would show as a step in the report. */
function equals(actual: unknown, expected: unknown): boolean {
  const matcher = base.arrayContaining([expected]) as { asymmetricMatch(list: unknown[]): boolean };
  return matcher.asymmetricMatch([actual]);
}

/** Separates a matcher's own arguments from the `{ timeout }` that may follow them. */
function splitArguments(
  name: string,
  given: unknown[],
): { args: unknown[]; options?: WaitOptions } {
  const last = given.at(-1);
  if (!isObject(last) || !('timeout' in last)) return { args: given };
  if (name === 'toBeClosed' && given.length === 1) {
    const { timeout, ...closeDetails } = last;
    return { args: [closeDetails], options: { timeout } as WaitOptions };
  }
  // In `toHaveSent({ timeout: 5 })` the object is the expected message.
  const isExpectedMessage = name.includes('Sent') && given.length === 1;
  if (isExpectedMessage || Object.keys(last).length > 1) return { args: given };
  return { args: given.slice(0, -1), options: last };
}

function retrying(name: string, check: Check<Verdict>): Retrying<unknown[]> {
  return async function (connection, ...given) {
    const { args, options } = splitArguments(name, given);
    checkFields(`${name}()`, 'option', options, { timeout: A_TIMEOUT });
    const timeoutMs = options?.timeout ?? this.timeout;
    // For Playwright, a time limit of 0 is none.
    const deadline = performance.now() + (timeoutMs || Infinity);

    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      const { pass, message } = check(runnerOf(this), connection, args);
      const { network, client } = connectionOf(connection);
      const isAsExpected = pass !== this.isNot;
      if (isAsExpected) return { pass, message: () => '' };
      if (client.gone || !network.isActive || performance.now() >= deadline) {
        const ending = client.gone
          ? `It cannot change: ${client.gone}.`
          : `It waited ${timeoutMs} ms.`;
        const text = `${message()}\n${ending}`;
        return { pass, message: () => text };
      }
      await new Promise<void>((resolve) => afterDelay(pauseMs, resolve));
    }
  };
}

/** Gives a matcher that waits by itself the time limit that it should have under Playwright. */
function withDefaultTimeout(check: Check<Promise<Verdict>>): Retrying<[expected: unknown]> {
  return function (connection, expected, options) {
    const timeout = options?.timeout ?? testOptions.timeout ?? (this.timeout || Infinity);
    // Options of a wrong type are passed on as they are, for the matcher to refuse.
    const isValid = options === undefined || isObject(options);
    return check(runnerOf(this), connection, [
      expected,
      isValid ? { ...options, timeout } : options,
    ]);
  };
}

const syncChecks = Object.entries(syncMatchers((check) => check));
const matchers = {
  ...Object.fromEntries(syncChecks.map(([name, check]) => [name, retrying(name, check)])),
  ...asyncMatchers(withDefaultTimeout),
} as unknown as RetryingMatchers;

/** Playwright's `expect`, with the matchers for connections. */
export const expect: Expect<RetryingMatchers> = base.extend(matchers);
