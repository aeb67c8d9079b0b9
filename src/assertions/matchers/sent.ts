// The synchronous matchers about what the application has sent.
import { checkValue, type ArgumentRule } from '../../base/checks.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { Matcher } from './matcher.js';
import { checkExpected, requireDecided, printExpected, unreadBlobError } from './message-match.js';
import { matchMessage, DEPENDS_ON_BLOB } from '../../network/connection/matching.js';

const MAX_EXPECTED_SHOWN = 3;

const AN_ARRAY: ArgumentRule = ['an array', Array.isArray];
const A_COUNT: ArgumentRule = [
  'a whole number, 0 or more',
  (value) => Number.isInteger(value) && (value as number) >= 0,
];

function countMessages(count: number): string {
  return `${count} message${count === 1 ? '' : 's'}`;
}

export const toHaveSent: Matcher = ({ connection, runner, call }, ...args) => {
  const { sent } = connection;
  const total = (): string => `It sent ${countMessages(sent.length)}.`;
  if (args.length === 0) {
    return { pass: sent.length > 0, expectation: () => 'have sent a message', detail: total };
  }
  const [expected] = args;
  checkExpected(call, expected);
  let hasUnreadBlob = false;
  const index = sent.findIndex((data) => {
    const match = matchMessage(connection, data, expected, runner);
    if (match === DEPENDS_ON_BLOB) hasUnreadBlob = true;
    return match === true;
  });
  if (index < 0 && hasUnreadBlob) throw unreadBlobError(call);
  return {
    pass: index >= 0,
    expectation: () => `have sent ${printExpected(expected, runner)}`,
    detail: () =>
      index < 0
        ? total()
        : `The message at index ${index} is ${previewMessage(connection, sent[index]!)}.`,
    sought: [expected],
  };
};

export const toHaveLastSent: Matcher = ({ connection, runner, call }, expected) => {
  const { sent } = connection;
  checkExpected(call, expected);
  const last = sent.at(-1);
  return {
    pass:
      last !== undefined && requireDecided(call, matchMessage(connection, last, expected, runner)),
    expectation: () => `have last sent ${printExpected(expected, runner)}`,
    detail: () =>
      last === undefined ? 'It sent nothing.' : `It last sent ${previewMessage(connection, last)}.`,
    sought: [expected],
    compared: { index: sent.length - 1, expected },
  };
};

export const toHaveSentMessages: Matcher = ({ connection, runner, call }, list) => {
  const { sent } = connection;
  checkValue(call, 'the expected messages', list, AN_ARRAY);
  const expected = Array.from(list as unknown[]);
  for (const each of expected) checkExpected(call, each);
  const matches = sent
    .slice(0, expected.length)
    .map((data, index) => matchMessage(connection, data, expected[index], runner));
  const differs = matches.includes(false) || sent.length !== expected.length;
  // The first difference is the first mismatch, or else where the shorter list ends.
  const index = matches.includes(false) ? matches.indexOf(false) : matches.length;

  function firstDifference(): string {
    const found = index < sent.length ? previewMessage(connection, sent[index]!) : 'nothing';
    const wanted = index < expected.length ? printExpected(expected[index], runner) : 'nothing';
    return ` At index ${index} it sent ${found}, where ${wanted} was expected.`;
  }

  function printList(): string {
    const shown = expected.slice(0, MAX_EXPECTED_SHOWN).map((each) => printExpected(each, runner));
    return `[${shown.join(', ')}${expected.length > shown.length ? ', ...' : ''}]`;
  }

  return {
    pass: !differs && matches.every((match) => requireDecided(call, match)),
    expectation: () => `have sent exactly ${countMessages(expected.length)}: ${printList()}`,
    detail: () => `It sent ${countMessages(sent.length)}.${differs ? firstDifference() : ''}`,
    sought: expected,
    compared: { index, expected: expected[index] },
  };
};

export const toHaveSentTimes: Matcher = ({ connection, runner, call }, count, ...rest) => {
  const { sent } = connection;
  checkValue(call, 'the count', count, A_COUNT);
  const wanted = countMessages(count as number);
  if (rest.length === 0) {
    return {
      pass: sent.length === count,
      expectation: () => `have sent ${wanted}`,
      detail: () => `It sent ${countMessages(sent.length)}.`,
    };
  }
  const [expected] = rest;
  checkExpected(call, expected);
  const matching = sent.filter((data) =>
    requireDecided(call, matchMessage(connection, data, expected, runner)),
  );
  return {
    pass: matching.length === count,
    expectation: () => `have sent ${wanted} matching ${printExpected(expected, runner)}`,
    detail: () => `It sent ${countMessages(sent.length)}, of which ${matching.length} matched.`,
    // The nearest message explains a failure only if none has matched.
    sought: matching.length === 0 ? [expected] : undefined,
  };
};
