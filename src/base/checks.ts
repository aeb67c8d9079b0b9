// Checks of the arguments that a test passes. Like all of base/, this file holds small helpers that
// every other folder may use, and that know nothing of sockets or servers.
import { tagOf } from './bytes.js';
import { usageError } from './errors.js';
import { preview } from './preview.js';

/** What a named argument must be: its description for the error, and its test. */
export type ArgumentRule = readonly [expected: string, accepts: (value: unknown) => boolean];

export const A_FUNCTION: ArgumentRule = ['a function', (value) => typeof value === 'function'];
export const A_STRING: ArgumentRule = ['a string', (value) => typeof value === 'string'];
export const A_BOOLEAN: ArgumentRule = ['true or false', (value) => typeof value === 'boolean'];
export const AN_OBJECT: ArgumentRule = ['an object', isRecord];

export const A_DURATION: ArgumentRule = [
  'a number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];

function isRecord(value: unknown): value is Record<string, unknown> {
  return tagOf(value) === 'Object';
}

/** Throws a TypeError that names the call and the argument, unless the rule accepts the value. */
export function checkValue(call: string, name: string, value: unknown, rule: ArgumentRule): void {
  const [expected, accepts] = rule;
  if (!accepts(value)) {
    throw usageError(`${call}: ${name} must be ${expected}, but is ${preview(value)}.`, TypeError);
  }
}

/** Checks an optional object of optional fields, so that a misspelt name is never ignored. */
export function checkFields(
  call: string,
  noun: string,
  fields: unknown,
  rules: Record<string, ArgumentRule>,
): void {
  if (fields === undefined) return;
  const known = (): string => Object.keys(rules).join(', ');
  if (!isRecord(fields)) {
    throw usageError(
      `${call}: the ${noun}s must be an object with any of { ${known()} }, but are ${preview(fields)}.`,
      TypeError,
    );
  }
  for (const [name, value] of Object.entries(fields)) {
    if (!Object.hasOwn(rules, name)) {
      throw usageError(`${call}: unknown ${noun} '${name}'. Use one of: ${known()}.`, TypeError);
    }
    if (value !== undefined) checkValue(call, `the ${noun} '${name}'`, value, rules[name]!);
  }
}
