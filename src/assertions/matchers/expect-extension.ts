import { asyncMatchers, syncMatchers, type Check, type Verdict } from './index.js';
import type { Runner } from './matcher.js';

type Tester = (...args: never[]) => boolean | undefined;

/** The part of a matcher's `this` that Jest and Vitest have in common. */
export interface ExpectContext {
  equals(actual: unknown, expected: unknown, testers?: Tester[]): boolean;
  customTesters?: Tester[];
  isNot?: boolean;
  utils: {
    stringify(value: unknown): string;
    diff(expected: unknown, actual: unknown, options: object): string | null | undefined;
  };
}

type ExpectMatcher = (
  this: ExpectContext,
  subject: unknown,
  ...args: unknown[]
) => Verdict | Promise<Verdict>;

/** A long message shows only the lines around each difference. */
export const DIFF_OPTIONS = { expand: false, contextLines: 3 };

function adapt(check: Check<Verdict | Promise<Verdict>>): ExpectMatcher {
  return function (subject, ...args) {
    const runner: Runner = {
      isNot: this.isNot,
      equals: (actual, expected) => this.equals(actual, expected, this.customTesters),
      print: (value) => this.utils.stringify(value),
      diff: (expected, actual) => this.utils.diff(expected, actual, DIFF_OPTIONS),
    };
    return check(runner, subject, args);
  };
}

/** All the matchers, as `expect.extend` takes them. */
export function expectExtension(): Record<string, ExpectMatcher> {
  return { ...syncMatchers(adapt), ...asyncMatchers(adapt) };
}
