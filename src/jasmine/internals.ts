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

/** The parts of Jasmine that have no public API. Version 6 keeps them in `jasmine.private`, and 7 hides them. */
export function internals(): Internals {
  const all = jasmine as Internals & { private?: Internals };
  return all.private ?? all;
}
