import { isBytes } from '../../../base/bytes.js';
import { forEachThenThrow } from '../../../base/errors.js';
import { preview, previewTail, truncate } from '../../../base/preview.js';
import { Queue } from '../../../base/queue.js';
import { whenReady } from '../../../base/thenable.js';
import { currentInstallation } from '../../../installation/current.js';
import type { Address } from '../../../network/address.js';
import { isConnection, type Connection } from '../../../network/connection/connection.js';
import type { Request } from '../../../network/connection/ports.js';
import type { FakeWebSocket } from '../../../network/connection/public-types.js';
import { STATE_NAMES } from '../../../network/connection/ready-state.js';
import { Inbox } from '../../../network/inbox.js';
import type { Step } from '../../../network/link/link.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import type { HttpExchange, RouteHttp } from '../../../platform/http/request.js';
import { patchNodeHttp } from '../../../platform/node/http/patch.js';
import { serveHttp } from '../../http-routes.js';
import { ScriptedServer } from '../../scripted/scripted-server.js';
import { Transport, type Session } from './transport.js';
import type { ProtocolServer } from './protocol-server.js';

export interface Protocol {
  /** The function's name, for errors. */
  readonly call: string;
  readonly matcher: UrlMatcher;
  /** Whether a Node client's upgrade to its URL is one of this protocol. Default: it is. */
  claims?(request: Request): boolean;
  /** For a protocol whose clients begin with HTTP. */
  routeHttp?: RouteHttp;
  /** Inside the application's `new WebSocket()`. */
  taken?(connection: Connection): void;
  /** Default: accepts, with the first subprotocol that is offered. */
  handshake?(connection: Connection): unknown;
  createSession(transport: Transport): Session;
}

const MAX_NOTES = 10;

/** What the protocol servers have in common: a session for each connection, HTTP, and waits. */
export class ServerCore {
  readonly server: ScriptedServer;
  readonly #transports = new Map<Connection, Transport>();
  /** For the requests that belong to no connection. */
  readonly #inbox: Inbox;
  /** The steps for what the clients have sent, in the order of their arrival. */
  readonly #inbound = new Queue<Step>();
  readonly #unanswered = new Set<HttpExchange>();
  readonly #notes: (() => string)[] = [];
  #noted = 0;

  constructor(protocol: Protocol) {
    const { call, matcher, claims = () => true, routeHttp, taken, handshake } = protocol;
    const transports = this.#transports;
    this.server = new ScriptedServer(call, matcher, {
      claims,
      onArrival: (step): void => {
        this.#inbound.firstThat(({ isPending }) => isPending);
        if (!this.server.stopped) this.#inbound.push(step);
      },
      taken,
      handshake,
      open(connection): void {
        const transport = new Transport(call, connection);
        transports.set(connection, transport);
        transport.session = protocol.createSession(transport);
      },
      message: (connection, data) => transports.get(connection)?.receive(data),
      close(connection): unknown {
        const transport = transports.get(connection);
        transports.delete(connection);
        return transport?.session?.closed?.();
      },
    });
    const { installation } = this.server;
    this.#inbox = new Inbox(installation.network);
    this.server.atStop(() => installation.isActive || this.#inbox.link.clear());
    if (routeHttp) serveHttp(this.server, routeHttp);
    else this.server.atStop(installation.hold(patchNodeHttp));
    this.server.atStop(() => {
      this.#inbound.clear();
      if (installation.isActive) return;
      transports.clear();
      // At `reset()`, which is to leave no client waiting.
      if (currentInstallation()) for (const exchange of this.#unanswered) exchange.fail();
    });
  }

  /** The members that are the same on every server. */
  controls(): Pick<ProtocolServer, 'connections' | 'sessions' | 'goOffline' | 'goOnline' | 'stop'> {
    const { server } = this;
    return {
      connections: server.connections,
      sessions(): FakeWebSocket[] {
        const connections = server.installation.network.channels.filter(isConnection);
        const sessions = connections.filter(
          (each) => server.has(each) && each.client.kind === 'session',
        );
        return sessions.map(({ client }) => client.socket);
      },
      goOffline: (): void => {
        this.handleReceived();
        server.goOffline();
      },
      goOnline: () => server.goOnline(),
      stop: () => server.stop(),
    };
  }

  /** Every call by the test that reads or sends begins here: it runs the steps for what has come so far. */
  handleReceived(): void {
    const { scheduler } = this.server.installation.network;
    if (this.#inbound.size === 0 || scheduler.scripts.isScript()) return;
    forEachThenThrow(
      this.#inbound.remove(() => true),
      (step) => scheduler.runStepByHand(step),
    );
  }

  /** Whether the option `only` leaves this socket URL to the server. */
  serves(address: Address | undefined): boolean {
    const { matcher, installation } = this.server;
    return address !== undefined && matcher.test(address) && installation.fakes(address);
  }

  /** Answers a request in a later task, or refuses it if the server is offline. */
  answer(exchange: HttpExchange, find: () => Answer | PromiseLike<Answer>): void {
    const { server } = this;
    const { scheduler } = server.installation.network;
    const { offline } = server;
    const inbox = this.#inbox;
    this.#unanswered.add(exchange);
    inbox.link.request(() => {
      if (server.stopped) return undefined;
      if (server.installation.network.device.isOffline) {
        this.#unanswered.delete(exchange);
        return inbox.run(() => inbox.fire(() => exchange.fail()));
      }
      return whenReady(offline ? ([503, ''] as Answer) : find(), (answer) => {
        this.#unanswered.delete(exchange);
        scheduler.scripts.asScript(() =>
          inbox.run(() => inbox.fire(() => exchange.respond(...answer))),
        );
      });
    });
  }

  /** Keeps the last things received, in the protocol's own terms, for time-outs to show. */
  note(describe: () => string): void {
    this.#noted++;
    if (this.#notes.push(describe) > MAX_NOTES) this.#notes.shift();
  }

  /** How a time-out's message ends. */
  explain(): string {
    const { installation, live, stopped, offline } = this.server;
    const lines = this.#notes.map((describe) => truncate(describe()));
    if (this.#noted > MAX_NOTES) lines.unshift(`... ${this.#noted - MAX_NOTES} earlier`);
    const state = stopped ? ' The server is stopped.' : offline ? ' The server is offline.' : '';
    const sockets = previewTail(installation.tracker.all, (connection) => {
      const { request, readyState, closed } = connection;
      const note = this.server.has(connection) ? '' : ', not taken by this server';
      const code = closed ? ` with ${closed.code}` : '';
      return `${truncate(request.address.href)} (${STATE_NAMES[readyState]}${code}${note})`;
    });
    return (
      `Connections to this server now: ${live.size}.${state}\n` +
      `Received:${previewTail(lines, String, Infinity)}\nSockets opened so far:${sockets}` +
      installation.waits.explain()
    );
  }
}

export type Answer = [status: number, body: string, contentType?: string];

export function jsonAnswer(value: unknown): Answer {
  return [200, JSON.stringify(value), 'application/json'];
}

/** The arguments of a call, for a note. */
export function previewArguments(args: unknown[]): string {
  const shown = args.map((each) =>
    isBytes(each)
      ? preview(each)
      : JSON.stringify(each, (_, it) => (isBytes(it) ? preview(it) : it)),
  );
  return shown.join(', ');
}
