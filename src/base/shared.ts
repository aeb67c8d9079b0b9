// What every copy of this package on one global has in common. Each layer types its own members.
const KEY = Symbol.for('ws-double');
const holder = globalThis as { [KEY]?: object };

/**
 * When a test file ends, Jest 30 empties each global that lacks this mark, and warns of any later use.
 * A client that is still closing may call us after that.
 */
const KEEP_IN_JEST = Symbol.for('$$jest-protect-from-deletion');

/** The members once found. Reading a global is slow in the `vm` contexts where Jest runs tests. */
let members: object | undefined;

/** The shared members, if there are any yet. Reading them adds nothing to the global. */
export function readShared<Members>(): Partial<Members> | undefined {
  members ??= holder[KEY];
  return members;
}

/** The shared members, for writing. The first call puts their object on the global. */
export function writeShared<Members>(): Partial<Members> {
  if (!readShared()) {
    Object.defineProperty(holder, KEY, { value: { [KEEP_IN_JEST]: [] }, configurable: true });
  }
  return readShared()!;
}
