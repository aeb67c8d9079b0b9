import type { Connection } from '../../network/connection/connection.js';

/** What a runner lends to the matchers. */
export interface Runner {
  /** Whether the matcher is under `.not`. */
  readonly isNot?: boolean;
  equals(actual: unknown, expected: unknown): boolean;
  print(value: unknown): string;
  diff(expected: unknown, actual: unknown): string | null | undefined;
}

/** What a matcher found. The texts are made only for a failure. */
export interface Finding {
  pass: boolean;
  /** Follows "Expected the connection (not) to". */
  expectation(): string;
  /** What was found instead. */
  detail?(): string;
  /** The messages that the matcher has looked for. */
  sought?: readonly unknown[];
  /** The one sent message to show the difference from, and what was due there. Default: the nearest. */
  compared?: { index: number; expected: unknown };
}

/** `call` names the matcher and its connection, for the start of an error about a bad argument. */
export type Matcher<Result = Finding> = (
  subject: { connection: Connection; runner: Runner; call: string },
  ...args: unknown[]
) => Result;
