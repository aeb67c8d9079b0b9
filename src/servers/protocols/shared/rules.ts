import { tagOf } from '../../../base/bytes.js';
import type { Rule } from '../../../base/checks.js';

export const A_NUMBER: Rule = ['a number', (value) => typeof value === 'number'];

export const AN_OBJECT_OR_FUNCTION: Rule = [
  'an object, or a function that returns one',
  (value) => typeof value === 'function' || tagOf(value) === 'Object',
];
