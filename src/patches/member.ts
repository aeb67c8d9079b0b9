import { writeShared } from '../base/shared.js';

type AnyFunction = (...args: never[]) => unknown;

interface Patch {
  holders: number;
  restore(): void;
}

/**
 * Puts `handle` in front of a function. The stand-in is a Proxy, so a spy under it keeps its members.
 * Those who ask for the same patch share it. Returns the undo.
 */
export function patchMember<Original extends AnyFunction>(
  owner: object,
  name: string,
  handle: (original: Original, self: unknown, args: Parameters<Original>) => unknown,
  trap: 'apply' | 'construct' = 'apply',
): () => void {
  const patches = (writeShared<{ members: WeakMap<object, Patch> }>().members ??= new WeakMap());
  let standIn = Reflect.get(owner, name) as Original;
  if (typeof standIn !== 'function') return () => {};

  if (!patches.has(standIn)) {
    const before = Object.getOwnPropertyDescriptor(owner, name);
    const construct = (original: Original, args: unknown[], target: unknown): object =>
      handle(original, target, args as Parameters<Original>) as object;
    standIn = new Proxy(standIn, trap === 'apply' ? { apply: handle as never } : { construct });
    const replacement = { value: standIn, writable: true, ...(!before && { configurable: true }) };
    if (!Reflect.defineProperty(owner, name, replacement)) return () => {};
    const restore = (): void => {
      if (before) Object.defineProperty(owner, name, before);
      else Reflect.deleteProperty(owner, name);
    };
    patches.set(standIn, { holders: 0, restore });
  }
  const patch = patches.get(standIn)!;
  patch.holders++;
  return () => {
    // Under someone's later patch it stays, and passes everything on: theirs is not ours to undo.
    if (--patch.holders === 0 && Reflect.get(owner, name) === standIn) patch.restore();
  };
}
