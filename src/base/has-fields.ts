// Compares values without a test runner, for the matches of `nextMessage()` and `server.answer()`.
import { isBytes, sameBytes, tagOf } from './bytes.js';

type Compare = (actual: unknown, expected: unknown) => boolean;
type Members = Record<string, unknown>;

interface AsymmetricMatcher {
  asymmetricMatch(actual: unknown, tools?: object): unknown;
}

/** Whether `actual` has at least the fields of `expected`, at any depth. Arrays must be equally long. */
export function hasFields(actual: unknown, expected: unknown): boolean {
  if (isAsymmetricMatcher(expected)) return askMatcher(expected, actual);
  if (tagOf(expected) === 'RegExp' && typeof actual === 'string') {
    return actual.search(expected as RegExp) >= 0;
  }
  return compareMembers(actual, expected, hasFields);
}

function isEqual(actual: unknown, expected: unknown): boolean {
  if (isAsymmetricMatcher(expected)) return askMatcher(expected, actual);
  if (isAsymmetricMatcher(actual)) return askMatcher(actual, expected);
  const hasOtherFields =
    tagOf(actual) === 'Object' && Object.keys(actual!).some((name) => !(name in Object(expected)));
  return !hasOtherFields && compareMembers(actual, expected, isEqual);
}

/** Compares two values of the same kind, and leaves what they contain to `compare`. */
function compareMembers(actual: unknown, expected: unknown, compare: Compare): boolean {
  if (actual === expected || Object.is(actual, expected)) return true;
  if (isBytes(expected)) return isBytes(actual) && sameBytes(actual, expected);
  if (tagOf(actual) !== tagOf(expected)) return false;
  switch (tagOf(expected)) {
    case 'Object':
      return Object.entries(expected as Members).every(([name, member]) =>
        compare((actual as Members)[name], member),
      );
    case 'Array':
      return compareInOrder(actual as unknown[], expected as unknown[], compare);
    case 'Map':
    case 'Set':
      return compareInAnyOrder(
        [...(actual as Set<unknown>)],
        [...(expected as Set<unknown>)],
        compare,
      );
    case 'Date':
      return Number(actual) === Number(expected);
    default:
      return false;
  }
}

function compareInOrder(actual: unknown[], expected: unknown[], compare: Compare): boolean {
  if (actual.length !== expected.length) return false;
  return expected.every((item, index) => compare(actual[index], item));
}

function compareInAnyOrder(actual: unknown[], expected: unknown[], compare: Compare): boolean {
  if (actual.length !== expected.length) return false;
  return expected.every((item) => actual.some((candidate) => compare(candidate, item)));
}

function isAsymmetricMatcher(value: unknown): value is AsymmetricMatcher {
  return typeof (value as Partial<AsymmetricMatcher> | null)?.asymmetricMatch === 'function';
}

/** Jasmine's matchers expect these of their caller. */
const JASMINE_TOOLS = {
  equals: isEqual,
  contains: (items: Iterable<unknown>, wanted: unknown): boolean =>
    Array.from(items).some((item) => isEqual(item, wanted)),
};

function askMatcher(matcher: AsymmetricMatcher, actual: unknown): boolean {
  // The matchers of Jest and Vitest have `$$typeof`, and would take a second argument for something else.
  const tools = '$$typeof' in matcher ? undefined : JASMINE_TOOLS;
  return Boolean(matcher.asymmetricMatch(actual, tools));
}
