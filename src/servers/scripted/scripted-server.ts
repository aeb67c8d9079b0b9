import { copyBytes, isBytes } from '../../base/bytes.js';
import { forEachThenThrow, usageErrorIn } from '../../base/errors.js';
import { createView, type Connections } from '../../installation/connections.js';
import { requireInstallation } from '../../installation/current.js';
import type { Installation } from '../../installation/installation.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { Request } from '../../network/connection/request.js';
import type { ServerEnd } from '../../network/connection/server-end.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { Host } from '../../network/host.js';
import type { Step } from '../../network/link/link.js';
import type { RoutedServer } from '../../network/network.js';
import type { UrlMatcher } from '../../network/url-pattern.js';

/** What a script does, for the code above the core. Without `closing`, the server answers a close. */
export interface Script extends Partial<ServerEnd<Connection>> {
  /** Inside the application's `new WebSocket()`. */
  taken?(connection: Connection): void;
  /** Without it, the server accepts. */
  handshake?(connection: Connection): unknown;
  claims?(request: Request): boolean;
}

type Hook<Given> = (connection: Connection, given: Given) => unknown;

const SERVICE_UNAVAILABLE = 503;

/** Takes the connections that match, and turns what happens on them into the steps of a script. */
export class ScriptedServer implements RoutedServer {
  readonly installation: Installation;
  readonly matcher: UrlMatcher;
  readonly connections: Connections;
  /** Its connections that have not closed. */
  readonly live = new Set<Connection>();
  /** Owns what the server has set up, and knows whether it is offline. `stop()` ends it. */
  readonly host = new Host('server');
  readonly #script: Script;
  readonly #end: ServerEnd<Connection>;
  readonly #taken = new WeakSet<Connection>();
  /** The broadcasts for each socket that was made before them, and is not open yet. */
  readonly #early = new WeakMap<Connection, MessageData[]>();
  /** The handshake steps that are still to run. */
  readonly #unanswered = new WeakMap<Connection, Step>();

  constructor(call: string, matcher: UrlMatcher, script: Script) {
    this.installation = requireInstallation(call);
    this.matcher = matcher;
    this.#script = script;
    this.#end = {
      isReal: script.isReal,
      reset: script.reset,
      open: this.#whileRunning<void>(script.open),
      message: this.#whileRunning(script.message),
      ping: this.#whileRunning(script.ping),
      pong: this.#whileRunning(script.pong),
      closing: this.#whileRunning<void>(script.closing ?? ((it) => it.endByServer()))!,
      close: this.#whileRunning<void>(script.close),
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

  take(connection: Connection): void {
    this.#taken.add(connection);
    this.live.add(connection);
    const script = this.#script;
    const { offline } = this;
    script.taken?.(connection);

    const handshake = (): unknown => {
      if (this.stopped) return undefined;
      this.#unanswered.delete(connection);
      // The test may have acted by hand.
      if (connection.response || connection.closeHandshake) return undefined;
      if (offline) return connection.refuse(SERVICE_UNAVAILABLE);
      return script.handshake ? script.handshake(connection) : connection.openHandshake.respond();
    };
    this.#unanswered.set(connection, connection.link.sendRequest(handshake));
    connection.attach(this.#end);
    connection.history.observe(({ type }) => {
      if (type === 'open') this.#sendEarly(connection);
      else if (type === 'close') this.live.delete(connection);
    });
  }

  /** Its handshake step, if that is still to run. */
  handshakeStep(connection: Connection): Step | undefined {
    return this.#unanswered.get(connection);
  }

  broadcast(data: MessageData, chosen: Iterable<Connection> = this.live): void {
    const byHand = !this.installation.network.scheduler.scripts.isScript();
    forEachThenThrow([...chosen], (connection) => {
      if (byHand && this.#unanswered.has(connection) && !connection.response) {
        if (!this.#early.has(connection)) this.#early.set(connection, []);
      }
      const early = this.#early.get(connection);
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

  #sendEarly(connection: Connection): void {
    const early = this.#early.get(connection) ?? [];
    this.#early.delete(connection);
    for (const data of early) if (connection.canReceive) passMessage(connection, data);
  }

  #whileRunning<Given>(hook: Hook<Given> | undefined): Hook<Given> | undefined {
    return hook && ((connection, given) => (this.stopped ? undefined : hook(connection, given)));
  }
}
