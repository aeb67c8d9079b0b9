// Turns the checks that all runners share into Jasmine's form of a custom matcher.
import type { Check, Verdict } from '../assertions/matchers/index.js';
import type { Runner } from '../assertions/matchers/matcher.js';
import { whenReady } from '../base/thenable.js';
import { internals } from './internals.js';

type Compare = (subject: unknown, ...args: unknown[]) => unknown;
type Printer = { pp(value: unknown): string };

export function toMatcherFactory<Result extends Verdict | Promise<Verdict>>(check: Check<Result>) {
  return (
    util: jasmine.MatchersUtil,
    ...testers: unknown[]
  ): { compare: Compare; negativeCompare: Compare } => {
    const runner = typeof util.pp === 'function' ? runnerOf(util) : oldRunnerOf(util, testers);
    return {
      compare: (subject, ...args) => check(runner, subject, args),
      negativeCompare: (subject, ...args) =>
        whenReady(check({ ...runner, isNot: true }, subject, args) as Verdict, negate),
    };
  };
}

function negate({ pass, message }: Verdict): object {
  return { pass: !pass, message };
}

function runnerOf(util: jasmine.MatchersUtil): Runner {
  return {
    equals: (a, b) => util.equals(a, b),
    print: (value) => util.pp(value),
    diff(expected, actual): string | undefined {
      const { DiffBuilder } = internals();
      if (!DiffBuilder) return messageOfToEqual(actual, expected);
      const builder = new DiffBuilder({ prettyPrinter: util.pp });
      Reflect.apply(util.equals, util, [actual, expected, builder]);
      return builder.getMessage();
    },
  };
}

/** Before version 3.6, Jasmine passes the custom testers apart from `util`, and prints with `jasmine.pp`. */
function oldRunnerOf(util: jasmine.MatchersUtil, testers: unknown[]): Runner {
  return {
    equals: (a, b) => Reflect.apply(util.equals, util, [a, b, ...testers]),
    print: (value) => (jasmine as unknown as Printer).pp(value),
    diff: () => undefined,
  };
}

/** Gets a diff through Jasmine's public API, which is possible from version 5.1 on. */
function messageOfToEqual(actual: unknown, expected: unknown): string | undefined {
  try {
    if (typeof throwUnless === 'function') throwUnless(actual).toEqual(expected);
  } catch (error) {
    return (error as Error).message;
  }
  return undefined;
}
