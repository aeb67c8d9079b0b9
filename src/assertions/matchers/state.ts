// The matchers about a socket's state and its listeners.
import {
  A_BOOLEAN,
  A_STRING,
  checkFields,
  checkValue,
  type ArgumentRule,
} from '../../base/checks.js';
import { usageError } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import type { CloseDetails } from '../../network/connection/public-types.js';
import {
  CLOSING,
  CONNECTING,
  OPEN,
  STATE_NAMES,
  type ReadyState,
} from '../../network/connection/ready-state.js';
import type { Matcher } from './matcher.js';
import { printExpected } from './message-match.js';

function toBeIn(state: ReadyState): Matcher {
  return ({ connection, call }, ...args) => {
    if (args.length > 0) throw usageError(`${call}: it takes no argument. Remove it.`, TypeError);
    return { pass: connection.readyState === state, expectation: () => `be ${STATE_NAMES[state]}` };
  };
}

export const toBeConnecting = toBeIn(CONNECTING);
export const toBeOpen = toBeIn(OPEN);
export const toBeClosing = toBeIn(CLOSING);

/** Widens a rule to accept a runner's placeholder too, such as `expect.any(Number)`. */
function orAsymmetric([expected, accepts]: ArgumentRule): ArgumentRule {
  return [expected, (value) => accepts(value) || 'asymmetricMatch' in Object(value)];
}

export const toBeClosed: Matcher = ({ connection: { closed }, runner, call }, expected) => {
  checkFields(call, 'field', expected, {
    code: orAsymmetric(['a whole number', Number.isInteger]),
    reason: orAsymmetric(A_STRING),
    wasClean: orAsymmetric(A_BOOLEAN),
  });
  const fields = Object.entries(expected ?? {}).filter(([, value]) => value !== undefined);
  const printFields = (): string[] =>
    fields.map(([name, value]) => ` ${name} ${printExpected(value, runner)}`);
  return {
    pass:
      closed !== undefined &&
      fields.every(([name, value]) => runner.equals(closed[name as keyof CloseDetails], value)),
    expectation: () => `be CLOSED${fields.length > 0 ? ` with${printFields().join()}` : ''}`,
    detail: () =>
      closed
        ? `It closed with code ${closed.code}, reason ${preview(closed.reason)}, wasClean ${closed.wasClean}.`
        : 'It has not closed.',
  };
};

export const toHaveListeners: Matcher = ({ connection, call }, type) => {
  if (type !== undefined) checkValue(call, 'the event type', type, A_STRING);
  const types = [...new Set(connection.client.listenedTypes?.())];
  return {
    pass: type === undefined ? types.length > 0 : types.includes(type as string),
    expectation: () => `have listeners${type === undefined ? '' : ` for ${preview(type)}`}`,
    detail: () =>
      types.length > 0 ? `It has listeners for: ${types.join(', ')}.` : 'It has none.',
  };
};
