/** Serves every client even if a listener of one throws, and then throws what they threw. */
export function forEachClient<T>(clients: readonly T[], action: (client: T) => void): void {
  const errors: unknown[] = [];
  for (const client of clients) {
    try {
      action(client);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 1) throw new AggregateError(errors, `ws-double: ${errors.join('; ')}`);
  if (errors.length === 1) throw errors[0];
}
