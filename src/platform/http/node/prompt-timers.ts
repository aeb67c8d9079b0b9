import { bindToHost } from '../../../network/current-host.js';
import { headerValue } from '../../node/http/upgrade.js';
import type { NodeCall } from '../../node/router.js';
import { intercept, withMember } from '../../patch.js';

type Emitter = import('node:events').EventEmitter;

/**
 * xmlhttprequest-ssl, which Socket.IO polls with in Node, reports a request's end from a timer of 0 ms.
 * A fake clock would hold that for ever, and `flushServersAsync()` would end before it. So while that
 * library hears of the end, and no other code runs, its timers go to `soon`.
 */
export function hurryTimers(
  call: NodeCall,
  request: Emitter,
  soon: (run: () => void) => unknown,
): void {
  if (headerValue(call.headers, 'user-agent') !== 'node-XMLHttpRequest') return;
  const hurried = (run: () => void): unknown => soon(bindToHost(run));

  function hurry(emitter: Emitter, event: string): void {
    intercept<Emitter['emit']>(emitter, 'emit', 'hurry timers', (emit, self, args) => {
      const emitNow = (): boolean => Reflect.apply(emit, self, args);
      return args[0] === event ? withMember(globalThis, 'setTimeout', hurried, emitNow) : emitNow();
    });
  }
  hurry(request, 'error');
  request.prependOnceListener('response', (response) => hurry(response, 'end'));
}
