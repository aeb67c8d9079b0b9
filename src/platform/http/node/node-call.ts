import { isBytes } from '../../../base/bytes.js';
import { nodeBuffer } from '../../node/client/frames.js';
import { writeResponseHead } from '../../node/client/http-head.js';
import { createMemorySocket, networkError } from '../../node/client/memory-socket.js';
import { createMemoryRequest } from '../../node/http/memory-request.js';
import type { NodeCall, Router } from '../../node/router.js';
import { TEXT_PLAIN, type HttpExchange, type HttpHandler } from '../request.js';
import { hurryTimers } from './prompt-timers.js';

type ClientRequest = import('node:http').ClientRequest;

/** A plain request of a Node client, which a protocol server answers with text. */
export function fakeExchange(router: Router, call: NodeCall, handle: HttpHandler): ClientRequest {
  const { Buffer } = nodeBuffer();
  const chunks: Uint8Array[] = [];
  let state: 'waiting' | 'streaming' | 'over' = 'waiting';
  const socket = createMemorySocket({ hungUp: () => settle(() => exchange.onAbort?.()) });

  function settle(outcome: (isStreaming: boolean) => void): void {
    const before = state;
    state = 'over';
    if (before !== 'over') outcome(before === 'streaming');
  }

  const exchange: HttpExchange = {
    get body(): string {
      return Buffer.concat(chunks).toString();
    },
    get pending(): boolean {
      return state !== 'over' && !request.destroyed;
    },
    respond: (status, text, type = TEXT_PLAIN) =>
      settle((isStreaming) => {
        const body = Buffer.from(text);
        const headers = { 'Content-Type': type, 'Content-Length': `${body.length}` };
        if (!isStreaming) {
          socket.feed(Buffer.concat([writeResponseHead({ status, headers }), body]));
        }
        socket.finish();
      }),
    stream(chunk, type): void {
      const headers = { 'Content-Type': type };
      if (state === 'waiting') socket.feed(writeResponseHead({ status: 200, headers }));
      if (state !== 'over') socket.feed(Buffer.from(chunk));
      if (state === 'waiting') state = 'streaming';
    },
    fail: () =>
      settle((isStreaming) => (isStreaming ? socket.finish() : socket.destroy(networkError()))),
  };

  const request = createMemoryRequest(router, call, socket, () => handle(exchange));
  // The body as it was given, and not as it is framed on the wire.
  for (const name of ['write', 'end'] as const) {
    const original = request[name];
    request[name] = ((...args: unknown[]) => {
      const [chunk, encoding] = args as [string, BufferEncoding];
      if (typeof chunk === 'string' || isBytes(chunk)) {
        chunks.push(Buffer.from(chunk, typeof encoding === 'string' ? encoding : undefined));
      }
      return Reflect.apply(original, request, args);
    }) as never;
  }
  hurryTimers(call, request, (callback) =>
    Promise.resolve()
      .then(callback)
      .catch((error) => router.network.report(error)),
  );
  return request;
}
