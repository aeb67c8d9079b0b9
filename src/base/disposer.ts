import { forEachThenThrow } from './errors.js';

/** Takes back what a call has done. */
export type Undo = () => void;

/** A list of things to undo. This is the one way in which the package cleans up. */
export class Disposer {
  readonly #entries = new Set<{ readonly undo: Undo }>();

  /** Returns a function that takes `undo` off the list again, without running it. */
  add(undo: Undo): () => void {
    const entry = { undo };
    this.#entries.add(entry);
    return () => {
      this.#entries.delete(entry);
    };
  }

  /** Undoes the newest first, and empties the list. An error stops nothing, and is thrown at the end. */
  dispose(): void {
    const newestFirst = [...this.#entries].reverse();
    this.#entries.clear();
    forEachThenThrow(newestFirst, ({ undo }) => undo());
  }
}

/** One undo for several, which are given in the order in which their things were done. */
export function combineUndos(undos: Iterable<Undo>): Undo {
  const disposer = new Disposer();
  for (const undo of undos) disposer.add(undo);
  return () => disposer.dispose();
}
