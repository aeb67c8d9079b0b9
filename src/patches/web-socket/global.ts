import type { Global } from '../../base/global.js';

/** Replaces a global's `WebSocket`. Returns the undo, or nothing if it cannot be replaced. */
export function replaceWebSocket(target: Global, value: unknown): (() => void) | undefined {
  const descriptor = Object.getOwnPropertyDescriptor(target, 'WebSocket');

  if (descriptor?.set && !descriptor.configurable) {
    const previous = target.WebSocket;
    const undo = (): void => void Reflect.set(target, 'WebSocket', previous);
    if (Reflect.set(target, 'WebSocket', value) && target.WebSocket === value) return undo;
    undo();
    return undefined;
  }

  const replacement =
    descriptor?.configurable === false
      ? { value }
      : { value, writable: true, configurable: true, enumerable: descriptor?.enumerable ?? false };
  if (!Reflect.defineProperty(target, 'WebSocket', replacement)) return undefined;
  return () => {
    if (descriptor) Object.defineProperty(target, 'WebSocket', descriptor);
    else Reflect.deleteProperty(target, 'WebSocket');
  };
}
