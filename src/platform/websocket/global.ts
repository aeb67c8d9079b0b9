import type { Global } from '../../base/global.js';
import { replaceMember } from '../shadow.js';

/** Replaces a global's `WebSocket`. Returns the undo, or nothing if it cannot be replaced. */
export function replaceWebSocket(target: Global, value: unknown): (() => void) | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(target, 'WebSocket');
  if (!descriptor?.set || descriptor.configurable) return replaceMember(target, 'WebSocket', value);
  const previous = target.WebSocket;
  const undo = (): void => void Reflect.set(target, 'WebSocket', previous);
  if (Reflect.set(target, 'WebSocket', value) && target.WebSocket === value) return undo;
  return void undo();
}
