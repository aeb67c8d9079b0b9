import { nodeModule, realProcess } from '../../../base/node-module.js';
import { portOf } from '../../../network/address.js';
import { withMember } from '../../patch.js';
import type { MemorySocket } from '../client/memory-socket.js';
import type { NodeCall, Router } from '../router.js';

type Http = typeof import('node:http');
type ClientRequest = import('node:http').ClientRequest;
type IncomingMessage = import('node:http').IncomingMessage;

/** The agent of a request that is given its socket by hand. */
const NO_AGENT = { addRequest(): void {} };

/**
 * Node's own `ClientRequest`, on a socket in memory. No agent is used, so a proxy is not dialled.
 * `onEnd` is called inside `end()`, by when the request can take its response.
 */
export function createMemoryRequest(
  router: Router,
  call: NodeCall,
  socket: MemorySocket,
  onEnd?: () => void,
): ClientRequest {
  const request = call.request ?? construct(call);
  // These are the values that Node gives a request that has no agent.
  Object.assign(request, { agent: undefined, shouldKeepAlive: false, _last: true });
  if (call.options.timeout) socket.setTimeout(call.options.timeout);
  socket.dial();
  router.network.atEnd(() => discard(request, socket));
  const attach = giveSocket(request, socket);
  if (!onEnd) return request;

  const { end } = request;
  // The function gets a name before it is assigned. V8 allocates one that is written straight into a member
  // in its old heap, where it would keep all of a test's objects until a full collection.
  const endAndTell = (...args: unknown[]): ClientRequest => {
    const isFirst = !request.writableEnded;
    Reflect.apply(end, request, args);
    if (!isFirst || request.destroyed) return request;
    attach();
    onEnd();
    return request;
  };
  request.end = endAndTell;
  return request;
}

/** Node's parser would hold a request that is under way, and all that it leads to, for ever. */
function discard(request: ClientRequest & { res?: IncomingMessage }, socket: MemorySocket): void {
  socket.abandon();
  if (request.res?.complete || socket.destroyed || socket.isFinished) return;
  for (const message of [request, request.res]) if (message) message.emit = (): boolean => false;
  socket.joinTo({});
  socket.destroy();
}

function construct({ address, options, callback }: NodeCall): ClientRequest {
  const { ClientRequest, OutgoingMessage } = nodeModule<Http>('node:http')!;
  // nock and MSW replace the class with a subclass, so we look for Node's own beneath it.
  let own: object = ClientRequest.prototype;
  while (Object.getPrototypeOf(own) !== OutgoingMessage.prototype) own = Object.getPrototypeOf(own);

  const { agent } = options;
  const isAgent = !agent || typeof Reflect.get(Object(agent), 'addRequest') === 'function';
  const isTls = address.origin.startsWith('wss:');
  const ours = {
    // An invalid agent is passed on, so that Node throws its own error for it.
    agent: isAgent ? NO_AGENT : agent,
    _defaultAgent: NO_AGENT,
    protocol: undefined,
    defaultPort: isTls ? 443 : 80,
    port: portOf(address),
  };
  const request = Reflect.construct(own.constructor, [Object.assign(options, ours), callback]);
  request.protocol = isTls ? 'https:' : 'http:';
  return request;
}

/**
 * Gives a request its socket. Node attaches that in the next tick, but a test may answer a handshake on the
 * line after `new WebSocket()`. So this returns a function that attaches the socket at once.
 */
function giveSocket(request: ClientRequest, socket: MemorySocket): () => void {
  const process = realProcess()!;
  let attach: (() => void) | undefined;
  /** The `socket` listeners that have been called already, if the socket was attached early. */
  let notified: unknown[] | undefined;
  const captureTick = (run: (...args: unknown[]) => void, ...args: unknown[]): void => {
    attach = (): void => {
      attach = undefined;
      run(...args);
    };
  };
  withMember(process, 'nextTick', captureTick, () => request.onSocket(socket as never));

  const { nextTick } = process;
  nextTick(() => {
    for (const listener of request.rawListeners('socket')) {
      if (notified && !notified.includes(listener)) listener.call(request, socket);
    }
    attach?.();
    nextTick(() => socket.connected(request.protocol === 'https:'));
  });
  return () => {
    if (!attach) return;
    notified = request.rawListeners('socket');
    attach();
  };
}
