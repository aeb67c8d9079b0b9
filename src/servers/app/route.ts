import { bufferedExchange } from '../../platform/http/buffered-call.js';
import { hurryTimers } from '../../platform/http/node/prompt-timers.js';
import type { HttpHandler, HttpRequest, ResponseHead } from '../../platform/http/request.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';
import { sendAsBrowser } from './browser-request.js';
import { requestFrom } from './request-bridge.js';
import type { Site } from './site.js';

/** Answers a request from the user's server, in whichever form its client can take. */
export function handlerFor(site: Site, head: HttpRequest): HttpHandler {
  const asText: HttpHandler = (exchange) => {
    function respond({ status, headers }: ResponseHead, bytes: Uint8Array): void {
      const type = headers.find(([name]) => /^content-type$/i.test(name))?.[1];
      exchange.respond(status, nodeBuffer().Buffer.from(bytes).toString(), type);
    }
    const whole = bufferedExchange(exchange.body || undefined, respond, () => exchange.fail());
    exchange.onAbort = (): void => whole.onAbort?.();
    sendAsBrowser(site, head, whole);
  };
  asText.streamed = (exchange, request): void => sendAsBrowser(site, request, exchange);
  asText.request = (call): import('node:http').ClientRequest => {
    // Node sends a list of headers at once, and then none can be added.
    const headers =
      Array.isArray(call.options.headers) && (Object.fromEntries(call.headers) as never);
    const request = requestFrom(
      site,
      headers ? { ...call, options: { ...call.options, headers } } : call,
    );
    for (const [name, value] of request.headersSent ? [] : Object.entries(site.added)) {
      const own = /^cookie$/i.test(name) && request.getHeader(name);
      request.setHeader(name, own ? `${own}; ${value}` : value);
    }
    // Behind the steps that wait, as its timer is on a real port. Else a probe would find a new poll
    // pending, and the upgrade would wait for a timer of the server's.
    hurryTimers(call, request, (run) => site.installation.network.scheduler.post(run));
    return request;
  };
  return asText;
}
