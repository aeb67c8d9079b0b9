import { asyncMatchers, heeding, syncMatchers, type Check, type Verdict } from './index.js';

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
    const runner = {
      equals: (actual: unknown, expected: unknown) =>
        this.equals(actual, expected, this.customTesters),
      print: (value: unknown) => this.utils.stringify(value),
      diff: (expected: unknown, actual: unknown) => this.utils.diff(expected, actual, DIFF_OPTIONS),
    };
    return heeding(check(runner, subject, args), this.isNot);
  };
}

/** All the matchers, as `expect.extend` takes them. */
export function expectExtension(): Record<string, ExpectMatcher> {
  return { ...syncMatchers(adapt), ...asyncMatchers(adapt) };
}
