import type { Undo } from '../../base/disposer.js';
import type { Global } from '../../base/global.js';
import { assignMember, replaceMember, saveMember } from '../patch.js';

/** Replaces a global's `WebSocket`. Returns nothing if it cannot be replaced. */
export function replaceWebSocket(target: Global, value: unknown): Undo | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(target, 'WebSocket');
  if (descriptor?.set && !descriptor.configurable) return assignMember(target, 'WebSocket', value);
  // `uninstall()` promises the class that was there before, so whatever covers the fake goes with it.
  const restore = saveMember(target, 'WebSocket');
  return replaceMember(target, 'WebSocket', value) && restore;
}
