import type { Undo } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import { assignMember, prepareReclaim, replaceMember } from '../patch.js';

/** Replaces a global's `WebSocket`. Returns nothing if it cannot be replaced. */
export function replaceWebSocket(target: Global, value: unknown): Undo | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(target, 'WebSocket');
  if (descriptor?.set && !descriptor.configurable) return assignMember(target, 'WebSocket', value);
  const undo = replaceMember(target, 'WebSocket', value);
  if (!undo) return undefined;
  // `uninstall()` promises the class that was there before, so whatever covers the fake goes with it.
  const reclaim = prepareReclaim(target, 'WebSocket');
  return () => {
    reclaim();
    undo();
  };
}
