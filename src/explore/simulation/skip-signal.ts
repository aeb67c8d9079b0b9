/** What `pending()` throws up to Jasmine 6 is a string that begins with this. */
const JASMINE_PENDING_TEXT = '=> marked Pending';
const JASMINE_ERROR_NAMES = ['PendingSpecException', 'NotApplicableSpecException'];

/**
 * Whether a scenario has thrown this to skip its test, by Jasmine's `pending()` or Vitest's `skip()`.
 * The runner has to get that very value, and not a report of a failed run.
 */
export function isSkipSignal(thrown: unknown): boolean {
  if (typeof thrown === 'string') return thrown.startsWith(JASMINE_PENDING_TEXT);
  const { name, code } = Object(thrown) as { name?: string; code?: string };
  return JASMINE_ERROR_NAMES.includes(name ?? '') || code === 'VITEST_PENDING';
}
