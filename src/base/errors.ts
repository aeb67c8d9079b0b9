/** An error for the test's author. The message gives the call, the cause and the remedy. */
export function mistake(message: string, Kind: ErrorConstructor = Error): Error {
  return new Kind(`ws-double: ${message}`);
}

const INTERRUPTED = Symbol.for('ws-double.interrupted');

/** Marks an error whose only cause is that `uninstall()` came first. */
export function interrupted(error: Error): Error {
  return Object.defineProperty(error, INTERRUPTED, { value: true });
}

export function isInterrupted(error: unknown): boolean {
  return INTERRUPTED in Object(error);
}

/** Throws a lone error as it is, and several together so that none is lost. */
export function throwAll(errors: readonly unknown[]): void {
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1) {
    const messages = errors.slice(0, 10).map((error) => (error as Error | null)?.message ?? error);
    const list = messages.map(String).join('\n  ');
    throw new AggregateError(errors, `ws-double: ${errors.length} errors were thrown:\n  ${list}`);
  }
}
