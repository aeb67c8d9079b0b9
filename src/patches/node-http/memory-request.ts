import { nodeModule, realProcess } from '../../base/node-module.js';
import type { MemorySocket } from '../../clients/node/memory-socket.js';
import type { NodeCall } from '../router.js';

type Http = typeof import('node:http');
type ClientRequest = import('node:http').ClientRequest;

/**
 * Node's own `ClientRequest`, on a socket in memory. No agent is used, so a proxy is not dialled.
 * `onEnd` is called inside `end()`, by when the request can take its response.
 */
export function createMemoryRequest(
  { address, options, callback }: NodeCall,
  socket: MemorySocket,
  onEnd?: () => void,
): ClientRequest {
  const { agent, timeout } = options;
  const isAgent = !agent || typeof Reflect.get(Object(agent), 'addRequest') === 'function';
  const request: ClientRequest = new (promptClass())(
    {
      ...options,
      // Node is to refuse one that is none.
      agent: isAgent ? undefined : agent,
      protocol: 'http:',
      defaultPort: address.origin.startsWith('wss:') ? 443 : 80,
      port: address.originWithPort.split(':').at(-1),
      createConnection: () => socket.stream as never,
    },
    callback,
  );
  if (address.origin.startsWith('wss:')) request.protocol = 'https:';
  if (timeout) (socket.stream as import('node:net').Socket).setTimeout(timeout);
  if (onEnd) ends.set(request, onEnd);
  return request;
}

const ends = /* @__PURE__ */ new WeakMap<object, () => void>();
let PromptRequest: Http['ClientRequest'] | undefined;

/**
 * Node gives a request its socket in the next tick. A test answers a handshake on the line after
 * `new WebSocket()`, so this one takes it at `end()`, if that comes first.
 */
function promptClass(): Http['ClientRequest'] {
  // Past the stand-in that nock or MSW has put in its place.
  const Base = nodeModule<Http>('node:http')!.ClientRequest.prototype
    .constructor as Http['ClientRequest'];
  const attachers = new WeakMap<object, () => void>();

  return (PromptRequest ??= class ClientRequest extends Base {
    override onSocket(...args: [import('node:net').Socket]): void {
      const process = realProcess()!;
      const { nextTick } = process;
      process.nextTick = (attach: (...given: unknown[]) => void, ...given: unknown[]): void => {
        const attachOnce = (): void => void (attachers.delete(this) && attach(...given));
        attachers.set(this, attachOnce);
        nextTick(attachOnce);
      };
      try {
        super.onSocket(...args);
      } finally {
        process.nextTick = nextTick;
      }
    }

    override end(...args: unknown[]): this {
      const onEnd = ends.get(this);
      super.end(...(args as []));
      if (!ends.delete(this) || this.destroyed) return this;
      // Those who listen on the next line are to hear of the socket too.
      const early = this.socket ? undefined : this.rawListeners('socket');
      attachers.get(this)?.();
      if (early) {
        realProcess()!.nextTick(() => {
          for (const it of this.rawListeners('socket')) {
            if (!early.includes(it)) it.call(this, this.socket);
          }
        });
      }
      onEnd!();
      return this;
    }
  });
}
