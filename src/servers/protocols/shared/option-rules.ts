import { tagOf } from '../../../base/bytes.js';
import type { ArgumentRule } from '../../../base/checks.js';

export const A_NUMBER: ArgumentRule = ['a number', (value) => typeof value === 'number'];

export const AN_OBJECT_OR_FUNCTION: ArgumentRule = [
  'an object, or a function that returns one',
  (value) => typeof value === 'function' || tagOf(value) === 'Object',
];
