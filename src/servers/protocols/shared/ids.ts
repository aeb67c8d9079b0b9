import type { Installation } from '../../../installation/installation.js';

const lastIds = /* @__PURE__ */ new WeakMap<Installation, number>();

/** A number that no other server of this installation has given to a client. */
export function nextId(installation: Installation): number {
  const id = (lastIds.get(installation) ?? 0) + 1;
  lastIds.set(installation, id);
  return id;
}
