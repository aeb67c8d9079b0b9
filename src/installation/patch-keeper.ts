import { combineUndos, type Undo } from '../base/disposer.js';
import type { Global } from '../base/global.js';

/** Changes a global or Node's modules. All who apply the same patch share it, until the last undo. */
export type Patch = (global: Global) => Undo;

/** Decides how long the patches stay that an installation and its servers ask for. */
export interface PatchKeeper {
  /** The patch stays at least until the undo. */
  apply(patch: Patch, global: Global): Undo;
  /** The patch stays for as long as this work may go on, even after its installation has ended. */
  applyDuring(work: Promise<unknown>, patch: Patch, global: Global): void;
}

let abandonedWork: FinalizationRegistry<Undo> | undefined;

/** Keeps each patch no longer than it is needed. */
export const SHORT_LIVED_PATCHES: PatchKeeper = {
  apply: (patch, global) => patch(global),

  applyDuring(work, patch, global): void {
    const undo = combineUndos([patch(global)]);
    work.then(undo, undo);
    // Work that hangs never settles, so its patch is undone when its promise has been garbage collected.
    abandonedWork ??= new FinalizationRegistry((undoLate) => undoLate());
    abandonedWork.register(work, undo);
  },
};
