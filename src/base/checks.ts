import { tagOf } from './bytes.js';
import { usageError } from './errors.js';
import { preview } from './preview.js';

/** What a named argument must be: its description for the error, and its test. */
export type ArgumentRule = readonly [expected: string, accepts: (value: unknown) => boolean];

export const A_FUNCTION: ArgumentRule = ['a function', (value) => typeof value === 'function'];
export const A_STRING: ArgumentRule = ['a string', (value) => typeof value === 'string'];
export const A_BOOLEAN: ArgumentRule = ['true or false', (value) => typeof value === 'boolean'];
export const AN_OBJECT: ArgumentRule = ['an object', (value) => tagOf(value) === 'Object'];

export const A_DURATION: ArgumentRule = [
  'a number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];

export function checkValue(call: string, name: string, value: unknown, rule: ArgumentRule): void {
  if (!rule[1](value)) {
    throw usageError(`${call}: ${name} must be ${rule[0]}, but is ${preview(value)}.`, TypeError);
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
  if (!AN_OBJECT[1](fields)) {
    throw usageError(
      `${call}: the ${noun}s must be an object with any of { ${known()} }, but are ${preview(fields)}.`,
      TypeError,
    );
  }
  for (const [name, value] of Object.entries(fields as object)) {
    if (!Object.hasOwn(rules, name)) {
      throw usageError(`${call}: unknown ${noun} '${name}'. Use one of: ${known()}.`, TypeError);
    }
    if (value !== undefined) checkValue(call, `the ${noun} '${name}'`, value, rules[name]!);
  }
}
