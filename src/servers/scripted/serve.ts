// scripted/ is the server that a test writes as hooks, with `serve()`. Its class, ScriptedServer, is also
// the base of the protocol servers, of recordings and of `serveApp()`.
import { A_FUNCTION, checkFields } from '../../base/checks.js';
import type { Connection } from '../../network/connection/connection.js';
import { toEmitted } from '../../network/connection/controls.js';
import type {
  FakeWebSocket,
  MessageData,
  OpenHandshake,
} from '../../network/connection/public-types.js';
import type { Connections } from '../../installation/connections.js';
import { compilePattern, type UrlPattern } from '../../network/url-pattern.js';
import { ScriptedServer } from './scripted-server.js';

/** What a scripted server does. Each hook runs in a later task; one that throws or rejects fails the test. */
export interface ServerHooks {
  /** Replaces accepting: it may respond, fail, or leave the handshake waiting. */
  handshake?(handshake: OpenHandshake, connection: FakeWebSocket): unknown;
  /** After the application's `open` listeners. */
  open?(connection: FakeWebSocket): unknown;
  /** For each message that the application sent, in order. */
  message?(data: MessageData, connection: FakeWebSocket): unknown;
  /** After the connection has closed, by either side. */
  close?(connection: FakeWebSocket): unknown;
}

/** A running scripted server. */
export interface Server {
  /** A live view of the connections that it took. */
  readonly connections: Connections;
  /** Delivers a message to each open connection. One whose handshake step is still to run gets it after `open`. */
  broadcast(data: MessageData): void;
  /** Drops its connections, and refuses new ones with 503 until `goOnline()`. */
  goOffline(): void;
  /** Takes connections again. */
  goOnline(): void;
  /** Takes no more connections and runs no more hooks. Its sockets stay as they are. */
  stop(): void;
}

const HOOK_RULES = {
  handshake: A_FUNCTION,
  open: A_FUNCTION,
  message: A_FUNCTION,
  close: A_FUNCTION,
};

/**
 * Answers matching connections made from now on; the newest matching server wins. With no hooks it
 * accepts them, and answers their closes.
 *
 * @example
 * serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
 */
export function serve(pattern: UrlPattern, hooks: ServerHooks = {}): Server {
  const matcher = compilePattern('serve()', pattern);
  checkFields('serve()', 'hook', hooks, HOOK_RULES);
  const socketOf = (connection: Connection): FakeWebSocket => connection.client.socket;
  return publicServer(
    new ScriptedServer('serve()', matcher, {
      handshake: hooks.handshake && ((it) => hooks.handshake?.(it.openHandshake, socketOf(it))),
      open: hooks.open && ((it) => hooks.open?.(socketOf(it))),
      message: hooks.message && ((it, data) => hooks.message?.(data, socketOf(it))),
      close: hooks.close && ((it) => hooks.close?.(socketOf(it))),
    }),
  );
}

export function publicServer(server: ScriptedServer): Server {
  return {
    connections: server.connections,
    broadcast: (data) => server.broadcast(toEmitted(data, () => 'broadcast()')),
    goOffline: () => server.goOffline(),
    goOnline: () => server.goOnline(),
    stop: () => server.stop(),
  };
}
