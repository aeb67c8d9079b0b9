// What every copy of this package on one global has in common. Each layer types its own members.
const KEY = Symbol.for('ws-double');
const holder = globalThis as { [KEY]?: object };

/** Kept here too, as a look-up on the global is a good part of a short test. */
let members: object | undefined;

/** The shared members, for reading: it adds nothing to the global. */
export function readShared<Members>(): Partial<Members> | undefined {
  return (members ??= holder[KEY]);
}

export function writeShared<Members>(): Partial<Members> {
  if (!readShared()) Object.defineProperty(holder, KEY, { value: {}, configurable: true });
  return readShared()!;
}
