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
  connection: FakeWebSocket,
  ...args: [...Arguments, options?: WaitOptions]
) => Outcome;

/** The usual matchers. Await them: each tries again until it passes, or its time is up. */
type RetryingMatchers = {
  [Name in keyof ConnectionMatchers<void>]: Retrying<Parameters<ConnectionMatchers<void>[Name]>>;
} & { toEventuallySend: Retrying<[expected: ExpectedMessage]> };

/** The running test's `webSockets.timeout`, which goes before that of `expect` in a wait. */
export const settings: WaitOptions = {};

const LONGEST_PAUSE = 50;

const runnerOf = ({ utils, isNot }: ExpectMatcherState): Runner => ({
  isNot,
  // Playwright lends its matchers no `equals`, and a nested `expect` would show as a step.
  equals: (actual, expected) =>
    (
      base.arrayContaining([expected]) as { asymmetricMatch(list: unknown[]): boolean }
    ).asymmetricMatch([actual]),
  print: (value) =>
    nodeModule<typeof import('node:util')>('node:util')!.inspect(value, { depth: 5 }),
  // It is Jest's, though its type leaves the options out.
  diff: (expected, actual) => Reflect.apply(utils.diff, utils, [expected, actual, DIFF_OPTIONS]),
});

/** The options come last. `{ timeout }` alone is a message to those that take one first. */
function splitOptions(name: string, args: unknown[]): [own: unknown[], options?: WaitOptions] {
  const last = args.at(-1);
  if (name === 'toBeClosed' && args.length === 1 && isObject(last) && 'timeout' in last) {
    const { timeout, ...fields } = last;
    return [[fields], { timeout } as WaitOptions];
  }
  const couldBeOptions = args.length > (/Sent/.test(name) ? 1 : 0);
  return couldBeOptions && isObject(last) && 'timeout' in last && Object.keys(last).length === 1
    ? [args.slice(0, -1), last]
    : [args];
}

function retrying(name: string, check: Check<Verdict>): Retrying<unknown[]> {
  return async function (connection, ...given) {
    const [args, options] = splitOptions(name, given);
    checkFields(`${name}()`, 'option', options, { timeout: A_TIMEOUT });
    const timeout = options?.timeout ?? this.timeout;
    const deadline = performance.now() + (timeout || Infinity);
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const { pass, message } = check(runnerOf(this), connection, args);
      const { network, client } = connectionOf(connection);
      const { gone } = client;
      if (pass !== this.isNot || !network.isActive || gone || performance.now() >= deadline) {
        const text =
          pass === this.isNot
            ? message() + (gone ? `\nIt cannot change: ${gone}.` : `\nIt waited ${timeout} ms.`)
            : '';
        return { pass, message: () => text };
      }
      await new Promise<void>((resolve) => afterDelay(pause, resolve));
    }
  };
}

const matchers = {
  ...Object.fromEntries(
    Object.entries(syncMatchers((check) => check)).map(([name, check]) => [
      name,
      retrying(name, check),
    ]),
  ),
  ...asyncMatchers(
    (check) =>
      function (
        this: ExpectMatcherState,
        connection: unknown,
        expected: unknown,
        options?: WaitOptions,
      ) {
        const timeout = options?.timeout ?? settings.timeout ?? (this.timeout || Infinity);
        const isObjectOrNone = options === undefined || isObject(options);
        const args = [expected, isObjectOrNone ? { ...options, timeout } : options];
        return check(runnerOf(this), connection, args);
      },
  ),
} as unknown as RetryingMatchers;

/** Playwright's `expect`, with the matchers for connections. */
export const expect: Expect<RetryingMatchers> = base.extend(matchers);
