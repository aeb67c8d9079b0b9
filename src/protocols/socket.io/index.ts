import { A_FUNCTION, A_NUMBER, A_STRING, checkFields, checkValue } from '../../base/checks.js';
import { forEachThenThrow, mistakeIn } from '../../base/errors.js';
import type { UrlPattern } from '../../registry/url-pattern.js';
import { Calls, type Handler } from '../common/calls.js';
import { serveProtocol, type ProtocolServer } from '../common/protocol-server.js';
import type { Verdict } from '../common/verdict.js';
import { SocketIoSession, type SocketIoHost } from './session.js';

/** Options of `serveSocketIo()`. */
export interface SocketIoOptions {
  /** Sees each client's `auth`. Return `false`, or an Error with optional `data`, to refuse it. */
  authorize?(auth: Record<string, unknown>, namespace: string): Verdict;
  /** What clients are told to expect. Default: 11 days, so that no fake clock times them out. */
  pingInterval?: number;
  /** How much longer they wait for a `ping()`. Default: 20,000 ms. */
  pingTimeout?: number;
}

/** One namespace of a Socket.IO server. */
export interface SocketIoNamespace {
  /** Handles an event, in place of any earlier handler. What it returns or resolves is the acknowledgement. */
  on(event: string, handler: Handler): void;
  /** Emits to each client. A function as the last argument gets each one's acknowledgement. */
  emit(event: string, ...args: unknown[]): void;
  /** The argument lists of this event, oldest first. */
  received(event: string): unknown[][];
  /** Disconnects each client, with the reason `io server disconnect`. */
  disconnect(): void;
}

/** A Socket.IO server, which is also its main namespace. */
export interface SocketIoServer extends SocketIoNamespace, ProtocolServer {
  /** Another namespace. All exist, unless `authorize` refuses them. */
  of(namespace: string): SocketIoNamespace;
  /** Sends a heartbeat to each client. */
  ping(): void;
}

const BARE_ORIGIN = /^\w+:\/\/[^/?]+\/?$/;

/**
 * A Socket.IO 4 server, for clients with `transports: ['websocket']`. A URL without a path, as given
 * to `io()`, stands for its `/socket.io/`.
 */
export function serveSocketIo(pattern: UrlPattern, options: SocketIoOptions = {}): SocketIoServer {
  const call = 'serveSocketIo()';
  checkFields(call, 'option', options, {
    authorize: A_FUNCTION,
    pingInterval: A_NUMBER,
    pingTimeout: A_NUMBER,
  });
  const { pingInterval = 1e9, pingTimeout = 20_000 } = options;
  for (const [name, value] of Object.entries({ pingInterval, pingTimeout })) {
    // The client gives their sum to a timer, which fires at once from 2 ** 31.
    if (value > 0 && value < 2 ** 30) continue;
    const problem = `the option '${name}' must be above 0 and below 2 ** 30 ms, but is ${value}.`;
    throw mistakeIn(call, problem, RangeError);
  }
  const calls = new Map<string, Calls>();
  let lastId = 0;
  const host: SocketIoHost = {
    pingInterval,
    pingTimeout,
    nextId: () => `sid-${++lastId}`,
    authorize: (auth, namespace) => options.authorize?.(auth, namespace),
    callsOf(namespace): Calls {
      if (!calls.has(namespace)) calls.set(namespace, new Calls());
      return calls.get(namespace)!;
    },
  };
  const isOrigin = typeof pattern === 'string' && BARE_ORIGIN.test(pattern);
  const { server, sessions } = serveProtocol(
    isOrigin ? pattern.replace(/\/?$/, '/socket.io') : pattern,
    {
      call,
      createSession: (peer) => new SocketIoSession(peer, host),
    },
  );

  function of(name: string): SocketIoNamespace {
    checkValue('of()', 'the namespace', name, A_STRING);
    const nsp = name.replace(/^\/?/, '/');
    const members = (): SocketIoSession[] => sessions().filter((each) => each.namespaces.has(nsp));
    return {
      on: (event, handler) => host.callsOf(nsp).on(event, handler),
      received: (event) => host.callsOf(nsp).received(event),
      emit(event, ...args): void {
        checkValue('emit()', 'the event', event, A_STRING);
        const onAck = typeof args.at(-1) === 'function' ? (args.pop() as Handler) : undefined;
        forEachThenThrow(members(), (session) => session.emit(nsp, [event, ...args], onAck));
      },
      disconnect: () => forEachThenThrow(members(), (session) => session.disconnect(nsp)),
    };
  }

  return {
    ...server,
    ...of('/'),
    of,
    ping: () => forEachThenThrow(sessions(), (each) => each.ping()),
  };
}
