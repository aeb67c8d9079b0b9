// What every copy of this package on one global has in common. Each layer types its own members.
const KEY = Symbol.for('ws-double');
const holder = globalThis as { [KEY]?: object };

/** The shared members, for reading: it adds nothing to the global. */
export function readShared<Members>(): Partial<Members> | undefined {
  return holder[KEY];
}

export function writeShared<Members>(): Partial<Members> {
  if (!holder[KEY]) Object.defineProperty(holder, KEY, { value: {}, configurable: true });
  return holder[KEY]!;
}
