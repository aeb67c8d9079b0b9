import type { NodeCall } from '../router.js';
import { headerOf } from './arguments.js';

type Emitter = import('node:events').EventEmitter;

/**
 * xmlhttprequest-ssl, which Socket.IO polls with in Node, reports a request's end from a timer of 0 ms.
 * A fake clock would hold that for ever, and `flushServersAsync()` would end before it. So while that
 * library hears of the end, and no other code runs, its timers go to `soon`.
 */
export function hurryTimers(
  soon: (callback: () => void) => void,
  call: NodeCall,
  emitter: Emitter,
  event: string,
): void {
  if (headerOf(call, 'user-agent') !== 'node-XMLHttpRequest') return;
  const { emit } = emitter;

  emitter.emit = (type: string, ...args: unknown[]): boolean => {
    if (type !== event) return emit.call(emitter, type, ...args);
    const { setTimeout } = globalThis;
    Reflect.set(globalThis, 'setTimeout', soon);
    try {
      return emit.call(emitter, type, ...args);
    } finally {
      Reflect.set(globalThis, 'setTimeout', setTimeout);
    }
  };
}
