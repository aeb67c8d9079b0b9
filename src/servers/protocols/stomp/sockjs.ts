// https://sockjs.github.io/sockjs-protocol/sockjs-protocol-0.3.3.html
import { usageErrorIn } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import type { Address } from '../../../network/address.js';
import type { RouteHttp } from '../../../platform/http/request.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import { jsonAnswer, type ServerCore } from '../shared/server-core.js';
import { LongPoll, type PollFormat } from '../shared/long-poll.js';
import { Malformed } from '../shared/malformed.js';
import type { Framing, Transport, Session } from '../shared/transport.js';
import { rewrite } from '../shared/url-parts.js';

const SUFFIX =
  /\/(?:(info)|[^/.]+\/([^/.]+)\/(websocket|eventsource|xhr|xhr_streaming|xhr_send)|websocket)$/;

const POLL_FORMAT: PollFormat = {
  encode: (frames) => frames.map((frame) => `${frame}\n`).join(''),
};

/** The Node build's choice under jsdom, whose document has no domain. The client applies `decodeURI`. */
const EVENT_SOURCE_FORMAT: PollFormat = {
  encode: (frames) =>
    frames.map((frame) => `data: ${String(frame).replaceAll('%', '%25')}\r\n\r\n`).join(''),
  streamType: 'text/event-stream',
};

const FRAMING: Framing = {
  wrap(data): string {
    if (typeof data === 'string') return `a${JSON.stringify([data])}`;
    throw usageErrorIn(
      'publish()',
      'SockJS carries text alone. Give a string as the body.',
      TypeError,
    );
  },
  closeMessage: (code, reason) => `c${JSON.stringify([code, reason])}`,
};

function endpointOf(address: Address): Address {
  return rewrite(address, address.pathname.replace(SUFFIX, '') || '/', ['t']);
}

/** SockJS adds a session and a transport to the endpoint's URL. */
export function matchSockJs(matcher: UrlMatcher): UrlMatcher {
  return {
    ...matcher,
    test: (address) => matcher.test(address) || matcher.test(endpointOf(address)),
  };
}

/** sockjs-node has no socket at the endpoint itself: a plain one goes to its `/websocket`. */
export const isBareEndpoint = ({ pathname }: Address): boolean => !SUFFIX.test(pathname);

/** Puts SockJS's framing around a session, unless the client came to the raw socket. */
export function overSockJs(transport: Transport, session: Session): Session {
  if (!SUFFIX.exec(transport.connection.request.address.pathname)?.[2]) return session;
  transport.write('o');
  transport.framing = FRAMING;
  return {
    read(frame): unknown {
      const messages = frame === '' ? [] : [parseJson(frame)].flat();
      let previous: unknown;
      for (const message of messages) {
        if (typeof message !== 'string') throw new Malformed('it is no SockJS list of strings');
        previous = transport.after(previous, () => session.read(message));
      }
      return previous;
    },
    closed: () => session.closed?.(),
  };
}

/** `/info`, and the transports over HTTP. */
export function routeSockJs(findCore: () => ServerCore): RouteHttp {
  const polls = new Map<string, LongPoll>();
  return (request) => {
    const core = findCore();
    const { address, method, via } = request;
    const [, info, id = '', transport = ''] = SUFFIX.exec(address.pathname) ?? [];
    const isOwn = info ? method === 'GET' : /^(xhr|eventsource)/.test(transport);
    if (!isOwn || !core.serves(endpointOf(address))) return undefined;

    return (exchange) => {
      if (info) {
        // The Node build dials its socket over TCP, which is caught only where its host is known.
        const socket = rewrite(address, address.pathname.replace(/info$/, '0/0/websocket'), []);
        const websocket =
          (via === 'browser' || !!core.server.installation.knowsHost(socket)) &&
          core.serves(socket);
        const answer = jsonAnswer({
          websocket,
          origins: ['*:*'],
          cookie_needed: false,
          entropy: 1,
        });
        return core.answer(exchange, () => answer);
      }
      const isSend = transport === 'xhr_send';
      const format = transport === 'eventsource' ? EVENT_SOURCE_FORMAT : POLL_FORMAT;
      if (!polls.has(id) && !isSend) polls.set(id, new LongPoll(core, request, format));
      const poll = polls.get(id);
      if (!poll || poll.isOver) return core.answer(exchange, () => [404, '']);
      return isSend ? poll.post(exchange, [exchange.body], [204, '']) : poll.poll(exchange);
    };
  };
}
