import { A_BOOLEAN, A_STRING, checkFields, checkValue } from '../../base/checks.js';
import { forEachThenThrow, mistakeIn } from '../../base/errors.js';
import { requireInstallation } from '../../registry/current.js';
import type { UrlPattern } from '../../registry/url-pattern.js';
import { Calls, type Handler } from '../common/calls.js';
import { serveProtocol, type ProtocolServer } from '../common/protocol-server.js';
import { SignalRSession } from './session.js';

/** A SignalR hub. Method names match in any case. */
export interface SignalRServer extends ProtocolServer {
  /**
   * Handles a hub method, in place of any earlier handler. What it returns or resolves is the result of
   * the client's `invoke`, or the items of its `stream`; what it throws is their error.
   */
  on(method: string, handler: Handler): void;
  /** Calls a method on each client. */
  emit(method: string, ...args: unknown[]): void;
  /** Calls a method on the newest client, and resolves with what it returns. */
  invoke(method: string, ...args: unknown[]): Promise<unknown>;
  /** The argument lists of the calls to a hub method, oldest first. */
  received(method: string): unknown[][];
  /** Closes each client's connection, with an error if one is given. */
  close(options?: { error?: string; allowReconnect?: boolean }): void;
}

/** A hub that speaks SignalR's JSON protocol, for clients with `skipNegotiation` over WebSockets. */
export function serveSignalR(pattern: UrlPattern): SignalRServer {
  const calls = new Calls((name) => name.toLowerCase());
  const everyone: SignalRSession[] = [];
  const { server, sessions } = serveProtocol(pattern, {
    call: 'serveSignalR()',
    createSession(peer): SignalRSession {
      const session = new SignalRSession(peer, calls);
      everyone.push(session);
      return session;
    },
  });
  const connected = (): SignalRSession[] => sessions().filter((session) => session.isConnected);

  function stop(): void {
    server.stop();
    for (const session of everyone.splice(0)) session.keepAlive.stop();
  }
  // No ping timer may outlive `uninstall()`.
  requireInstallation('serveSignalR()').atEnd(stop);

  return {
    ...server,
    stop,
    on: (method, handler) => calls.on(method, handler),
    received: (method) => calls.received(method),
    emit(method, ...args): void {
      checkValue('emit()', 'the method', method, A_STRING);
      forEachThenThrow(connected(), (session) => session.invoke(method, args));
    },
    invoke(method, ...args): Promise<unknown> {
      checkValue('invoke()', 'the method', method, A_STRING);
      const session = connected().at(-1);
      if (!session) {
        throw mistakeIn('invoke()', "no client is connected. Await the client's start() first.");
      }
      return new Promise((resolve, reject) => {
        session.invoke(method, args, ({ result, error }) =>
          error === undefined ? resolve(result) : reject(new Error(String(error))),
        );
      });
    },
    close(options = {}): void {
      checkFields('close()', 'option', options, { error: A_STRING, allowReconnect: A_BOOLEAN });
      forEachThenThrow(connected(), (session) =>
        session.close(options.error, options.allowReconnect),
      );
    },
  };
}
