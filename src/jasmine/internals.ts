export interface ExpectationData {
  message?: string;
  error?: unknown;
  errorForStack?: Error;
}

export type RecordResult = (passed: boolean, data: ExpectationData, isError?: boolean) => void;

interface Internals {
  Spec?: { prototype: { addExpectationResult: RecordResult } };
  DiffBuilder?: new (options: { prettyPrinter?: unknown }) => { getMessage(): string };
}

/** What Jasmine has no public way to. Version 6 moved it, and 7 hides it. */
export function internals(): Internals {
  const all = jasmine as Internals & { private?: Internals };
  return all.private ?? all;
}
