import { isBytes, viewOf } from '../../base/bytes.js';
import { A_FUNCTION, A_STRING, AN_OBJECT, checkFields, checkValue } from '../../base/checks.js';
import { forEachThenThrow, mistakeIn } from '../../base/errors.js';
import type { UrlPattern } from '../../registry/url-pattern.js';
import { serveProtocol, type ProtocolServer } from '../common/protocol-server.js';
import type { Verdict } from '../common/verdict.js';
import type { ClientFrame, StompFrame } from './frames.js';
import { StompSession, type StompHost, type StompSubscription } from './session.js';

export type { StompFrame, StompSubscription };

/** Options of `serveStomp()`. */
export interface StompOptions {
  /** Sees the headers of each CONNECT. Return `false` or an Error to refuse it with an ERROR frame. */
  authorize?(headers: Record<string, string>): Verdict;
}

/** A STOMP broker whose messages the test publishes. It answers every request for a receipt. */
export interface StompServer extends ProtocolServer {
  /** Sends a MESSAGE to each subscription of this destination. */
  publish(
    destination: string,
    body: string | ArrayBuffer | ArrayBufferView,
    headers?: Record<string, string>,
  ): void;
  /** The SEND frames for this destination, oldest first. They are not passed on to subscribers. */
  received(destination: string): StompFrame[];
  /** The subscriptions that stand now. */
  subscriptions(): StompSubscription[];
  /** The ACK and NACK frames, oldest first. An `id` is the `message-id` of a MESSAGE. */
  acknowledgements(): { command: 'ACK' | 'NACK'; id: string }[];
  /** Sends an ERROR to each client, and closes its connection. */
  error(message: string, body?: string): void;
}

/** A STOMP 1.2 server. */
export function serveStomp(pattern: UrlPattern, options: StompOptions = {}): StompServer {
  checkFields('serveStomp()', 'option', options, { authorize: A_FUNCTION });
  const log: ClientFrame[] = [];
  let lastId = 0;
  const host: StompHost = {
    authorize: (headers) => options.authorize?.(headers),
    accept: (frame) => log.push(frame),
  };
  const { server, sessions } = serveProtocol(pattern, {
    call: 'serveStomp()',
    subprotocols: { names: ['v12.stomp'], required: false },
    createSession: (peer) => new StompSession(peer, host),
  });
  const subscribers = (): [StompSession, StompSubscription][] =>
    sessions().flatMap((session) =>
      Array.from(session.subscriptions.values(), (each): [StompSession, StompSubscription] => [
        session,
        each,
      ]),
    );

  return {
    ...server,
    publish(destination, body, headers = {}): void {
      checkValue('publish()', 'the destination', destination, A_STRING);
      checkValue('publish()', 'the headers', headers, AN_OBJECT);
      const content = isBytes(body) ? viewOf(body) : body;
      if (typeof content !== 'string' && !isBytes(content)) {
        const problem = 'the body must be a string or bytes. For JSON, call JSON.stringify().';
        throw mistakeIn('publish()', problem, TypeError);
      }
      const listening = subscribers().filter(([, each]) => each.destination === destination);
      forEachThenThrow(listening, ([session, { id, headers: asked }]) => {
        const messageId = headers['message-id'] ?? `message-${++lastId}`;
        const routing = { destination, subscription: id, 'message-id': messageId };
        const ack = (asked.ack ?? 'auto') !== 'auto' && { ack: messageId };
        session.write('MESSAGE', { ...ack, ...headers, ...routing }, content);
      });
    },
    received(destination): StompFrame[] {
      checkValue('received()', 'the destination', destination, A_STRING);
      return log
        .filter(({ command, headers }) => command === 'SEND' && headers.destination === destination)
        .map(({ headers, body }) => ({ headers, body }));
    },
    subscriptions: () => subscribers().map(([, subscription]) => subscription),
    acknowledgements: () =>
      log.flatMap(({ command, headers }) =>
        command === 'ACK' || command === 'NACK' ? [{ command, id: headers.id! }] : [],
      ),
    error(message, body = ''): void {
      checkValue('error()', 'the message', message, A_STRING);
      checkValue('error()', 'the body', body, A_STRING);
      forEachThenThrow(sessions(), (session) => session.fail(message, body));
    },
  };
}
