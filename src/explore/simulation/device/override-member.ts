import type { Undo } from '../../../base/disposer.js';
import { replaceAccessor } from '../../../platform/patch.js';

/** Each method is given a function that does what the member did before. */
interface Override {
  get(read: () => unknown): unknown;
  set?(value: unknown, write: () => void): void;
}

/** Puts a getter and a setter in front of a member, unless the object refuses that. */
export function overrideMember(owner: object, name: string, override: Override): Undo {
  const own = Object.getOwnPropertyDescriptor(owner, name);
  if (own ? !own.configurable : !Object.isExtensible(owner)) return () => {};
  const original = findDescriptor(owner, name);
  let plainValue: unknown = original?.value;
  const read = (): unknown => (original?.get ? original.get.call(owner) : plainValue);
  return replaceAccessor(owner, name, {
    get: () => override.get(read),
    set(value: unknown): void {
      const write = (): void => {
        if (original?.set) original.set.call(owner, value);
        else plainValue = value;
      };
      if (override.set) override.set(value, write);
      else write();
    },
  });
}

function findDescriptor(owner: object | null, name: string): PropertyDescriptor | undefined {
  if (!owner) return undefined;
  const own = Object.getOwnPropertyDescriptor(owner, name);
  return own ?? findDescriptor(Object.getPrototypeOf(owner), name);
}
