import { replaceMember } from './shadow.js';
import { writeShared } from '../base/shared.js';

type AnyFunction = (...args: never[]) => unknown;
type Apply<Original extends AnyFunction> = (
  original: Original,
  self: unknown,
  args: Parameters<Original>,
) => unknown;

interface Patch {
  holders: number;
  restore(): void;
}

/**
 * Puts `handle` in front of a function. The stand-in is a Proxy, so a spy under it keeps its members.
 * Those who ask for the same patch share it. Returns the undo.
 */
export function intercept<Original extends AnyFunction>(
  owner: object,
  name: string,
  handle: Apply<Original> | ProxyHandler<Original>,
): () => void {
  const patches = (writeShared<{ members: WeakMap<object, Patch> }>().members ??= new WeakMap());
  let standIn = Reflect.get(owner, name) as Original;
  if (typeof standIn !== 'function') return () => {};

  if (!patches.has(standIn)) {
    standIn = new Proxy(standIn, typeof handle === 'function' ? { apply: handle } : handle);
    const restore = replaceMember(owner, name, standIn);
    if (!restore) return () => {};
    patches.set(standIn, { holders: 0, restore });
  }
  const patch = patches.get(standIn)!;
  patch.holders++;
  return () => {
    // Under someone's later patch it stays, and passes everything on: theirs is not ours to undo.
    if (--patch.holders === 0 && Reflect.get(owner, name) === standIn) patch.restore();
  };
}
