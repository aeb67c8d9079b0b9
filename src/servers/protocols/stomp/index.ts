// `ws-double/stomp`: a STOMP broker whose messages the test publishes. A session reads one client's
// frames, from a plain socket or through SockJS. The broker holds what all sessions share.
import { A_BOOLEAN, A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { forEachThenThrow } from '../../../base/errors.js';
import { preview, truncate } from '../../../base/preview.js';
import type { WaitOptions } from '../../../network/connection/public-types.js';
import { compilePattern, type UrlPattern } from '../../../network/url-pattern.js';
import { AN_OBJECT_OR_FUNCTION } from '../shared/option-rules.js';
import type { Session } from '../shared/transport.js';
import { ServerCore } from '../shared/server-core.js';
import { Broker } from './broker.js';
import type { StompFrame } from './frame.js';
import { StompSession } from './session.js';
import { isBareEndpoint, matchSockJs, overSockJs, routeSockJs } from './sockjs.js';
import type { StompOptions, StompServer, StompSubscription } from './types.js';

export type { StompFrame } from './frame.js';
export type { StompClient, StompOptions, StompServer, StompSubscription } from './types.js';

const CALL = 'serveStomp()';
const NOT_FOUND = 404;
const SUBPROTOCOLS = ['v12.stomp', 'v11.stomp', 'v10.stomp'];

/**
 * A server for STOMP 1.0 to 1.2. `Destination` may name the destinations.
 *
 * @example
 * const server = serveStomp('/stomp');
 * server.publish('/topic/news', 'Extra');
 */
export function serveStomp<Destination extends string = string>(
  pattern: UrlPattern,
  options: StompOptions = {},
): StompServer<Destination> {
  checkFields(CALL, 'option', options, {
    authorize: A_FUNCTION,
    connectedHeaders: AN_OBJECT_OR_FUNCTION,
    sockjs: A_BOOLEAN,
  });
  const matcher = compilePattern(CALL, pattern);
  const core: ServerCore = new ServerCore({
    call: CALL,
    matcher: options.sockjs ? matchSockJs(matcher) : matcher,
    routeHttp: options.sockjs ? routeSockJs(() => core) : undefined,
    handshake(connection): void {
      const { openHandshake, request } = connection;
      if (options.sockjs && isBareEndpoint(request.address)) {
        core.server.installation.hints.add(
          `${truncate(request.address.href)} was refused, as a SockJS server takes a plain WebSocket only at ` +
            "that URL with '/websocket' added. Connect there, or leave the option 'sockjs' out.",
        );
        return connection.refuse(NOT_FOUND);
      }
      const chosen = SUBPROTOCOLS.find((name) => request.protocols.includes(name));
      openHandshake.respondWith({ headers: chosen ? { 'Sec-WebSocket-Protocol': chosen } : {} });
    },
    createSession(transport): Session {
      const session = new StompSession(transport, broker);
      return options.sockjs ? overSockJs(transport, session) : session;
    },
  });
  const broker = new Broker(core, options);

  function connectedSessions(): StompSession[] {
    core.handleReceived();
    return [...broker.clients.keys()].filter(({ isOpen }) => isOpen);
  }

  return {
    ...core.controls(),
    publish: (destination, body, headers) => broker.publish(destination, body, headers),
    on(destination, handler): void {
      checkValue('on()', 'the destination', destination, A_STRING);
      checkValue('on()', 'the handler', handler, A_FUNCTION);
      broker.on(destination, handler);
    },
    received(destination): StompFrame[] {
      checkValue('received()', 'the destination', destination, A_STRING);
      core.handleReceived();
      return (broker.received.get(destination) ?? []).map((frame) => ({ ...frame }));
    },
    nextFrame(destination, waitOptions): Promise<StompFrame> {
      checkValue('nextFrame()', 'the destination', destination, A_STRING);
      const awaited = `a SEND to ${preview(destination)}`;
      return broker.newFrames.next('nextFrame()', awaited, waitOptions, destination);
    },
    subscriptions: () =>
      connectedSessions().flatMap((session) => [...session.subscriptions.values()]),
    nextSubscription(
      first?: string | WaitOptions,
      second?: WaitOptions,
    ): Promise<StompSubscription> {
      const call = 'nextSubscription()';
      if (typeof first !== 'string') {
        return broker.newSubscriptions.next(call, 'a SUBSCRIBE', first ?? second);
      }
      return broker.newSubscriptions.next(call, `a SUBSCRIBE to ${preview(first)}`, second, first);
    },
    acknowledgements() {
      core.handleReceived();
      return broker.acknowledgements.map((each) => ({ ...each }));
    },
    clients: () => connectedSessions().map((session) => broker.clients.get(session)!),
    nextClient: (waitOptions) =>
      broker.newClients.next('nextClient()', 'a client to connect', waitOptions),
    clearReceived(): void {
      core.handleReceived();
      broker.received.clear();
      broker.newFrames.clear();
      broker.acknowledgements.length = 0;
    },
    error(message, body = ''): void {
      checkValue('error()', 'the message', message, A_STRING);
      checkValue('error()', 'the body', body, A_STRING);
      core.handleReceived();
      forEachThenThrow([...broker.sessions], (session) => session.fail(message, body));
    },
  };
}
