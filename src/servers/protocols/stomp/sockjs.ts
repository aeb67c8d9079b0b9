// https://sockjs.github.io/sockjs-protocol/sockjs-protocol-0.3.3.html
import { usageErrorIn } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import type { Address } from '../../../network/address.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import type { HttpRequest } from '../../../platform/http/request.js';
import type { TextRoute } from '../../../platform/http/text-request.js';
import { jsonAnswer, type Answer } from '../shared/http-responder.js';
import { LongPoll, type PollFormat } from '../shared/long-poll.js';
import { Malformed } from '../shared/malformed.js';
import type { ServerCore } from '../shared/server-core.js';
import type { Framing, Session, Transport } from '../shared/transport.js';
import { rewrite } from '../shared/url-parts.js';

/** What a client adds to the endpoint's path: `/info`, `/server/session/transport` or `/websocket`. */
const SUFFIX =
  /\/(?:(info)|[^/.]+\/([^/.]+)\/(websocket|eventsource|xhr|xhr_streaming|xhr_send)|websocket)$/;

const OPEN_FRAME = 'o';

const POLL_FORMAT: PollFormat = {
  encode: (frames) => frames.map((frame) => `${frame}\n`).join(''),
};

/**
 * The Node build of SockJS chooses this transport under jsdom, whose document has no domain. The client
 * applies `decodeURI` to each message, so a percent sign is escaped.
 */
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

/** The parts of a URL's suffix. A part that it does not have is empty. */
function parseSuffix({ pathname }: Address): {
  isInfo: boolean;
  sessionId: string;
  transportName: string;
} {
  const [, info, sessionId = '', transportName = ''] = SUFFIX.exec(pathname) ?? [];
  return { isInfo: info !== undefined, sessionId, transportName };
}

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
  if (!parseSuffix(transport.connection.request.address).sessionId) return session;
  transport.write(OPEN_FRAME);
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

/** Routes `/info`, and the transports over HTTP. `findCore` is first called at a request. */
export function routeSockJs(findCore: () => ServerCore): TextRoute {
  const polls = new Map<string, LongPoll>();
  return (request) => {
    const core = findCore();
    const { isInfo, sessionId, transportName } = parseSuffix(request.address);
    const isSockJs = isInfo ? request.method === 'GET' : /^(xhr|eventsource)/.test(transportName);
    if (!isSockJs || !core.serves(endpointOf(request.address))) return undefined;

    return (exchange) => {
      if (isInfo) {
        const info = answerInfo(core, request);
        return core.http.answer(exchange, () => info);
      }
      const isSend = transportName === 'xhr_send';
      if (!polls.has(sessionId) && !isSend) {
        const format = transportName === 'eventsource' ? EVENT_SOURCE_FORMAT : POLL_FORMAT;
        polls.set(sessionId, new LongPoll(core, request, format));
      }
      const poll = polls.get(sessionId);
      if (!poll || poll.isOver) return core.http.answer(exchange, () => [404, '']);
      return isSend ? poll.post(exchange, [exchange.body], [204, '']) : poll.poll(exchange);
    };
  };
}

/** Offers a WebSocket only if that socket would come to this server. */
function answerInfo(core: ServerCore, { address, via }: HttpRequest): Answer {
  const socket = rewrite(address, address.pathname.replace(/info$/, '0/0/websocket'), []);
  // The Node build dials its socket over TCP, which is caught only where its host is known.
  const isCaught = via === 'browser' || Boolean(core.server.installation.knowsHost(socket));
  return jsonAnswer({
    websocket: isCaught && core.serves(socket),
    origins: ['*:*'],
    cookie_needed: false,
    entropy: 1,
  });
}
