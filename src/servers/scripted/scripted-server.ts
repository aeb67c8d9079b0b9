import { copyBytes, isBytes, sizeOf } from '../../base/bytes.js';
import { forEachThenThrow, usageErrorIn } from '../../base/errors.js';
import { createView, type Connections } from '../../installation/connections.js';
import { requireInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import type { MessageCodec } from '../../network/connection/codec.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import type { Request } from '../../network/connection/request.js';
import type { ServerEnd } from '../../network/connection/server-end.js';
import { Host } from '../../network/host.js';
import type { Step } from '../../network/link/link.js';
import type { RoutedServer } from '../../network/network.js';
import type { UrlMatcher } from '../../network/url-pattern.js';

/** What a server does with its connections. Without `closing`, the server answers a close by itself. */
export interface Script extends Partial<ServerEnd<Connection>> {
  /** Is called inside the application's `new WebSocket()`, so it must deliver no event. */
  taken?(connection: Connection): void;
  /** Answers the opening handshake. Without this method, the server accepts. */
  handshake?(connection: Connection): unknown;
  /** Whether the server takes this upgrade from a Node client, even without the option `node`. */
  claims?(request: Request): boolean;
}

type Hook<Given> = (connection: Connection, given: Given) => unknown;

const SERVICE_UNAVAILABLE = 503;

function answerClose(connection: Connection): void {
  connection.endByServer();
}

/** Takes the connections that match, and turns what happens on them into the steps of a script. */
export class ScriptedServer implements RoutedServer {
  readonly installation: Installation;
  readonly matcher: UrlMatcher;
  readonly connections: Connections;
  /** The script's own codec, or else the installation's. */
  readonly codec: MessageCodec | undefined;
  /** The server's connections that have not closed. */
  readonly live = new Set<Connection>();
  /** Owns the server's routes and patches, and knows whether it is offline. Its hooks run on `SERVERS`, and not here. */
  readonly host = new Host('server');
  readonly #script: Script;
  readonly #serverEnd: ServerEnd<Connection>;
  readonly #taken = new WeakSet<Connection>();
  /** For each socket that is not open yet, the broadcasts that it is to get once it is. */
  readonly #earlyBroadcasts = new WeakMap<Connection, MessageData[]>();
  /** The handshake steps that are still to run. */
  readonly #handshakeSteps = new WeakMap<Connection, Step>();

  constructor(call: string, matcher: UrlMatcher, script: Script) {
    this.installation = requireInstallation(call);
    this.matcher = matcher;
    this.#script = script;
    this.codec = script.codec ?? this.installation.network.codec;
    this.#serverEnd = {
      codec: script.codec,
      possibleCause: script.possibleCause,
      isReal: script.isReal,
      reset: script.reset,
      open: this.#unlessStopped<void>(script.open),
      message: this.#unlessStopped(script.message),
      ping: this.#unlessStopped(script.ping),
      pong: this.#unlessStopped(script.pong),
      closing: this.#unlessStopped<void>(script.closing ?? answerClose)!,
      close: this.#unlessStopped<void>(script.close),
      onArrival: script.onArrival,
    };
    this.connections = createView({
      key: this,
      description: ` to the server for ${matcher.description}`,
      test: (connection) => this.#taken.has(connection),
    });
    this.atStop(this.installation.network.addServer(this));
  }

  get offline(): boolean {
    return this.host.isOffline;
  }

  get stopped(): boolean {
    return this.host.hasEnded;
  }

  has(connection: Connection): boolean {
    return this.#taken.has(connection);
  }

  claims(request: Request): boolean {
    return this.#script.claims?.(request) ?? false;
  }

  /** Becomes the server of a new connection. The handshake is answered in a later task. */
  take(connection: Connection): void {
    this.#taken.add(connection);
    this.live.add(connection);
    // A connection that is made while the server is offline is refused, even if it comes online meanwhile.
    const wasOffline = this.offline;
    this.#script.taken?.(connection);
    const step = connection.link.sendRequest(() => this.#answerHandshake(connection, wasOffline));
    this.#handshakeSteps.set(connection, step);
    connection.attach(this.#serverEnd);
    connection.history.observe(({ type }) => {
      if (type === 'open') this.#sendEarlyBroadcasts(connection);
      else if (type === 'close') this.live.delete(connection);
    });
  }

  /**
   * Gives a script with no `message` a handler for messages. Until then a message causes no step, so
   * the messages that are still in a send buffer get theirs now.
   */
  listenForMessages(handler: Hook<MessageData>): void {
    const handle = this.#unlessStopped(handler)!;
    this.#serverEnd.message = handle;
    for (const connection of this.live) {
      for (const data of messagesInSendBuffer(connection)) {
        connection.link.send(0, () => handle(connection, data));
      }
    }
  }

  /** The connection's handshake step, if that is still to run. */
  handshakeStep(connection: Connection): Step | undefined {
    return this.#handshakeSteps.get(connection);
  }

  broadcast(data: MessageData, chosen: Iterable<Connection> = this.live): void {
    const isByHand = !this.installation.network.scheduler.scripts.isScript();
    forEachThenThrow([...chosen], (connection) => {
      // A test cannot see that the handshake step has yet to run, so its broadcast is kept for `open`.
      const awaitsHandshake = this.#handshakeSteps.has(connection) && !connection.response;
      if (isByHand && awaitsHandshake && !this.#earlyBroadcasts.has(connection)) {
        this.#earlyBroadcasts.set(connection, []);
      }
      const early = this.#earlyBroadcasts.get(connection);
      if (early) early.push(isBytes(data) ? copyBytes(data) : data);
      else if (connection.canReceive) passMessage(connection, data);
    });
  }

  goOffline(): void {
    this.checkRunning('goOffline()');
    this.host.goOffline();
    forEachThenThrow([...this.live], (connection) => connection.drop());
  }

  goOnline(): void {
    this.checkRunning('goOnline()');
    this.host.goOnline();
  }

  /** Runs at `stop()` or `uninstall()`. */
  atStop(cleanup: () => void): void {
    this.host.own(cleanup);
  }

  stop(): void {
    if (!this.installation.isActive) this.live.clear();
    this.host.end();
  }

  checkRunning(call: string): void {
    if (!this.stopped) return;
    const problem = `stop(), reset() or uninstall() has ended the server for ${this.matcher.description}.`;
    throw usageErrorIn(call, `${problem} Start a new one.`);
  }

  #answerHandshake(connection: Connection, wasOffline: boolean): unknown {
    if (this.stopped) return undefined;
    this.#handshakeSteps.delete(connection);
    // The test may have answered by hand, or the application may have given up.
    if (!connection.canBeRefused) return undefined;
    if (wasOffline) return connection.refuse(SERVICE_UNAVAILABLE);
    const script = this.#script;
    return script.handshake ? script.handshake(connection) : connection.openHandshake.respond();
  }

  #sendEarlyBroadcasts(connection: Connection): void {
    const early = this.#earlyBroadcasts.get(connection) ?? [];
    this.#earlyBroadcasts.delete(connection);
    for (const data of early) if (connection.canReceive) passMessage(connection, data);
  }

  #unlessStopped<Given>(hook: Hook<Given> | undefined): Hook<Given> | undefined {
    if (!hook) return undefined;
    return (connection, given) => (this.stopped ? undefined : hook(connection, given));
  }
}

/** The messages that the application has sent a moment ago, or that its link holds. Oldest first. */
function messagesInSendBuffer({ transcript, link }: Connection): MessageData[] {
  const messages: MessageData[] = [];
  let bytesLeft = link.buffer.waiting;
  for (const entry of transcript.toReversed()) {
    if (bytesLeft <= 0) break;
    if (entry.type !== 'sent') continue;
    messages.push(entry.data);
    bytesLeft -= sizeOf(entry.data);
  }
  return messages.reverse();
}
