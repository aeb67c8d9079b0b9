import { checkValue } from '../../base/checks.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { Matcher } from './matcher.js';
import { checkExpected, decided, matchMessage, printExpected, UNREAD } from './message-match.js';

const messages = (count: number): string => `${count} message${count === 1 ? '' : 's'}`;

export const toHaveSent: Matcher = ({ connection, runner, call }, ...args) => {
  const { sent } = connection;
  const total = (): string => `It sent ${messages(sent.length)}.`;
  if (args.length === 0) {
    return { pass: sent.length > 0, expectation: () => 'have sent a message', detail: total };
  }
  const [expected] = args;
  checkExpected(call, expected);
  let unread = false;
  const index = sent.findIndex((data) => {
    const match = matchMessage(connection, data, expected, runner);
    unread ||= match === UNREAD;
    return match === true;
  });
  return {
    pass: index >= 0 || decided(call, unread && UNREAD),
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
    pass: last !== undefined && decided(call, matchMessage(connection, last, expected, runner)),
    expectation: () => `have last sent ${printExpected(expected, runner)}`,
    detail: () =>
      last === undefined ? 'It sent nothing.' : `It last sent ${previewMessage(connection, last)}.`,
    sought: [expected],
    compared: { index: sent.length - 1, expected },
  };
};

export const toHaveSentMessages: Matcher = ({ connection, runner, call }, list) => {
  const { sent } = connection;
  checkValue(call, 'the expected messages', list, ['an array', Array.isArray]);
  const expected = Array.from(list as unknown[]);
  for (const each of expected) checkExpected(call, each);
  const matches = sent
    .slice(0, expected.length)
    .map((data, index) => matchMessage(connection, data, expected[index], runner));
  const differs = matches.includes(false) || sent.length !== expected.length;
  const index = matches.includes(false) ? matches.indexOf(false) : matches.length;

  function firstDifference(): string {
    const found = index < sent.length ? previewMessage(connection, sent[index]!) : 'nothing';
    const wanted = index < expected.length ? printExpected(expected[index], runner) : 'nothing';
    return ` At index ${index} it sent ${found}, where ${wanted} was expected.`;
  }

  function printList(): string {
    const shown = expected.slice(0, 3).map((each) => printExpected(each, runner));
    return `[${shown.join(', ')}${expected.length > shown.length ? ', ...' : ''}]`;
  }

  return {
    pass: !differs && matches.every((match) => decided(call, match)),
    expectation: () => `have sent exactly ${messages(expected.length)}: ${printList()}`,
    detail: () => `It sent ${messages(sent.length)}.${differs ? firstDifference() : ''}`,
    sought: expected,
    compared: { index, expected: expected[index] },
  };
};

export const toHaveSentTimes: Matcher = ({ connection: { sent }, call }, count) => {
  checkValue(call, 'the count', count, [
    'a whole number, 0 or more',
    (value) => Number.isInteger(value) && (value as number) >= 0,
  ]);
  return {
    pass: sent.length === count,
    expectation: () => `have sent ${messages(count as number)}`,
    detail: () => `It sent ${messages(sent.length)}.`,
  };
};
