import { A_FUNCTION, checkFields } from '../base/checks.js';
import { forEachThenThrow } from '../base/errors.js';
import type { Connection } from '../connection/connection.js';
import { toEmitted } from '../connection/controls.js';
import type { FakeWebSocket, MessageData, OpenHandshake } from '../connection/public-types.js';
import { createView, type Connections } from '../registry/connections.js';
import { requireInstallation } from '../registry/current.js';
import { compilePattern, type UrlPattern } from '../registry/url-pattern.js';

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
  /** Delivers a message to each of its open connections. */
  broadcast(data: MessageData): void;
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
 */
export function serve(pattern: UrlPattern, hooks: ServerHooks = {}): Server {
  const matcher = compilePattern('serve()', pattern);
  checkFields('serve()', 'hook', hooks, HOOK_RULES);
  const installation = requireInstallation('serve()');
  const taken = new WeakSet<Connection>();
  let stopped = false;

  function take(connection: Connection): boolean {
    if (!matcher.test(connection.request.address)) return false;
    taken.add(connection);
    follow(connection, hooks, (step) => {
      if (!stopped) installation.steps.add(connection, () => (stopped ? undefined : step()));
    });
    return true;
  }

  installation.servers.unshift(take);
  return {
    connections: createView({
      key: take,
      description: ` to the server for ${matcher.description}`,
      test: (connection) => taken.has(connection),
    }),
    broadcast(data): void {
      const message = toEmitted(data, () => 'broadcast()');
      forEachThenThrow(
        installation.tracker.all.filter((each) => taken.has(each)),
        (connection) => {
          if (connection.canReceive) connection.receive('broadcast()', message);
        },
      );
    },
    stop(): void {
      stopped = true;
      installation.servers = installation.servers.filter((server) => server !== take);
    },
  };
}

/** Turns what happens on a connection into steps. Each allows for the test having acted by hand. */
function follow(
  connection: Connection,
  hooks: ServerHooks,
  later: (step: () => unknown) => void,
): void {
  const { socket } = connection.client;

  later(() => {
    if (connection.response || connection.closeHandshake) return undefined;
    const handshake = connection.openHandshake;
    return hooks.handshake ? hooks.handshake(handshake, socket) : handshake.respond();
  });

  connection.observe((entry) => {
    if (entry.type === 'sent' && hooks.message) later(() => hooks.message?.(entry.data, socket));
    if (entry.type === 'open' && hooks.open) later(() => hooks.open?.(socket));
    if (entry.type === 'close' && hooks.close) later(() => hooks.close?.(socket));
    if (entry.type === 'closing' && entry.by === 'application') {
      later(() => connection.finishClose());
    }
  });
}

/** Runs all pending scripted steps now, and those that they cause. Throws after 200,000 of the latter. */
export function flushServers(): void {
  requireInstallation('flushServers()').steps.flush();
}
