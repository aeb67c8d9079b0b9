// The matchers, such as `toHaveSent()`, written once for every runner. A matcher looks at a connection
// and returns a `Finding`. This file turns that into the `Verdict` that a runner's adapter passes on.
import { usageError } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { isThenable, whenReady } from '../../base/thenable.js';
import type { Connection } from '../../network/connection/connection.js';
import { findConnection } from '../../network/connection/controls.js';
import type { AsyncConnectionMatchers, ConnectionMatchers } from './connection-matchers.js';
import { toEventuallySend } from './eventually.js';
import { failureMessage } from './failure-message.js';
import type { Finding, Matcher, Runner } from './matcher.js';
import { whyNoValueCanMatch } from './message-match.js';
import * as sent from './sent.js';
import * as state from './state.js';

export interface Verdict {
  pass: boolean;
  message(): string;
}

/** A matcher as the adapters call it. */
export type Check<Result> = (runner: Runner, subject: unknown, args: unknown[]) => Result;

const SYNC_MATCHERS: Record<keyof ConnectionMatchers<unknown>, Matcher> = { ...sent, ...state };
const ASYNC_MATCHERS: Record<keyof AsyncConnectionMatchers<unknown>, Matcher<Promise<Finding>>> = {
  toEventuallySend,
};

function requireConnection(name: string, subject: unknown): Connection {
  const connection = findConnection(subject);
  if (connection) return connection;
  let remedy = 'Pass one such as connections().mostRecent().';
  if (subject === undefined) remedy += ' That is undefined until the application opens a socket.';
  if (isThenable(subject)) remedy = 'Await it first.';
  throw usageError(
    `${name}(): the subject must be a fake WebSocket connection, but is ${preview(subject)}. ${remedy}`,
    TypeError,
  );
}

function verdictOf(connection: Connection, finding: Finding, runner: Runner): Verdict {
  if (runner.isNot && !finding.pass) {
    const reason = whyNoValueCanMatch(connection, finding.sought);
    if (reason) console.warn(`ws-double: a matcher under .not could not have failed. ${reason}`);
  }
  return { pass: finding.pass, message: () => failureMessage(connection, finding, runner) };
}

function adaptAll<Result, Adapted>(
  matchers: Record<string, Matcher<Finding | Promise<Finding>>>,
  adapt: (check: Check<Result>) => Adapted,
): Record<string, Adapted> {
  const adapted: Record<string, Adapted> = {};
  for (const [name, matcher] of Object.entries(matchers)) {
    adapted[name] = adapt((runner, subject, args) => {
      const connection = requireConnection(name, subject);
      const call = connection.describe(`${name}()`);
      const found = matcher({ connection, runner, call }, ...args);
      return whenReady(found, (finding) => verdictOf(connection, finding, runner)) as Result;
    });
  }
  return adapted;
}

/** The synchronous matchers by name, each in the form that `adapt` gives it. */
export function syncMatchers<T>(adapt: (check: Check<Verdict>) => T): Record<string, T> {
  return adaptAll(SYNC_MATCHERS, adapt);
}

/** The matchers that wait by name, each in the form that `adapt` gives it. */
export function asyncMatchers<T>(adapt: (check: Check<Promise<Verdict>>) => T): Record<string, T> {
  return adaptAll(ASYNC_MATCHERS, adapt);
}
