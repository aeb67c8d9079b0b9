import { isBytes } from '../../base/bytes.js';
import { nodeModule } from '../../base/node-module.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';
import { nodeBuffer } from '../../clients/node/frames.js';
import { toIncomingMessage } from '../../clients/node/incoming-message.js';
import type { HandshakeResponse } from '../../connection/public-types.js';
import type { NodeCall, Router } from '../router.js';
import { hurryTimers } from './prompt-timers.js';

type Http = typeof import('node:http');
type ClientRequest = import('node:http').ClientRequest;
type Duplex = import('node:stream').Duplex;

/** A `ClientRequest` that dials nothing, and the means to answer it. */
export interface MemoryRequest {
  readonly request: ClientRequest;
  readonly pending: boolean;
  /** With a socket, as an upgrade. */
  respond(response: HandshakeResponse, body: string, socket?: Duplex): void;
  stream(chunk: string, contentType: string): void;
  fail(): void;
}

interface Events {
  /** At `end()`. */
  sent(body: string): void;
  aborted?(): void;
}

function hangUpError(): Error {
  return Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
}

export function createMemoryRequest(router: Router, call: NodeCall, events: Events): MemoryRequest {
  const http = nodeModule<Http>('node:http')!;
  const { Buffer } = nodeBuffer();
  const { address, options, callback } = call;
  // Node's own class, for its checks of headers.
  const request = new http.OutgoingMessage() as ClientRequest;
  const chunks: Uint8Array[] = [];
  let [pending, ended] = [true, false];
  let streamed: import('node:http').IncomingMessage | undefined;
  let cancelTimeout: Cancel | undefined;

  const soon = (callback: () => void): void =>
    void Promise.resolve()
      .then(callback)
      .catch((error) => router.report(error));

  function settle(): boolean {
    cancelTimeout?.();
    const wasPending = pending;
    pending = false;
    return wasPending;
  }

  function write(chunk?: unknown, ...rest: unknown[]): boolean {
    if (typeof chunk === 'string' || isBytes(chunk)) chunks.push(Buffer.from(chunk as string));
    const done = [chunk, ...rest].find((each) => typeof each === 'function');
    if (done) void Promise.resolve().then(() => done());
    return true;
  }

  function destroy(error?: Error): ClientRequest {
    request.destroyed = true;
    if (!settle()) return request;
    events.aborted?.();
    void Promise.resolve().then(() => {
      if (request.listenerCount('error') > 0) request.emit('error', error ?? hangUpError());
      request.emit('close');
    });
    return request;
  }

  function setTimeLimit(milliseconds: number, listener?: () => void): ClientRequest {
    if (listener) request.once('timeout', listener);
    cancelTimeout?.();
    if (!milliseconds || !pending) return request;
    cancelTimeout = afterDelayOnEitherClock(milliseconds, () => request.emit('timeout'));
    router.atEnd(cancelTimeout);
    return request;
  }

  for (const [name, value] of call.headers) request.setHeader(name, value);
  const host = address.origin.replace(/^\w+:\/\//, '');
  if (!request.hasHeader('host')) request.setHeader('Host', host);
  if (options.auth && !request.hasHeader('authorization')) {
    request.setHeader('Authorization', `Basic ${Buffer.from(options.auth).toString('base64')}`);
  }
  Object.assign(request, {
    method: options.method?.toUpperCase() ?? 'GET',
    path: options.path || '/',
    host: host.replace(/:\d+$/, ''),
    protocol: address.origin.startsWith('wss') ? 'https:' : 'http:',
    write,
    end(...args: unknown[]): ClientRequest {
      if (ended || !pending) return request;
      ended = write(...args);
      events.sent(Buffer.concat(chunks).toString());
      return request;
    },
    destroy,
    aborted: false,
    abort(): void {
      if (request.aborted) return;
      request.aborted = true;
      void Promise.resolve().then(() => request.emit('abort'));
      destroy();
    },
    setTimeout: setTimeLimit,
    setNoDelay(): void {},
    setSocketKeepAlive(): void {},
    flushHeaders(): void {},
  });
  hurryTimers(soon, call, request, 'error');
  if (callback) request.once('response', callback);
  if (options.timeout) setTimeLimit(options.timeout);
  options.signal?.addEventListener('abort', () => destroy(options.signal!.reason), { once: true });

  return {
    request,
    get pending(): boolean {
      return pending;
    },
    respond(response, body, socket): void {
      if (!settle()) return;
      if (streamed) return void streamed.push(null);
      const message = toIncomingMessage(response, body, socket);
      hurryTimers(soon, call, message, 'end');
      if (socket) request.emit('upgrade', message, socket, Buffer.alloc(0));
      else request.emit('response', message);
    },
    stream(chunk, contentType): void {
      if (!streamed) {
        streamed = toIncomingMessage(
          { status: 200, headers: { 'Content-Type': contentType } },
          null,
        );
        request.emit('response', streamed);
      }
      streamed.push(chunk);
    },
    fail(): void {
      if (!settle()) return;
      if (streamed) streamed.push(null);
      else request.emit('error', hangUpError());
    },
  };
}
