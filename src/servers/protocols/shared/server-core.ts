// What the four protocol servers share. `ServerCore` is a scripted server that wraps each connection in
// a `Transport`, and hands its frames to a `Session`, which each protocol writes for itself. The other
// files here answer HTTP, keep what the test may wait for, and word the errors.
import { forEachThenThrow } from '../../../base/errors.js';
import { Queue } from '../../../base/queue.js';
import type { Address } from '../../../network/address.js';
import { isConnection, type Connection } from '../../../network/connection/connection.js';
import type { Request } from '../../../network/connection/request.js';
import type { FakeWebSocket } from '../../../network/connection/public-types.js';
import type { Step } from '../../../network/link/link.js';
import type { UrlMatcher } from '../../../network/url-pattern.js';
import { toHttpRoute, type TextRoute } from '../../../platform/http/text-request.js';
import { patchNodeHttp } from '../../../platform/node/http/patch.js';
import { serveHttp } from '../../http-routes.js';
import { ScriptedServer } from '../../scripted/scripted-server.js';
import { ActivityLog } from './activity-log.js';
import { HttpResponder } from './http-responder.js';
import type { ProtocolServer } from './protocol-server.js';
import { Transport, type Session } from './transport.js';

/** What a protocol tells the core about itself. */
export interface Protocol {
  /** The function's name, for errors. */
  readonly call: string;
  readonly matcher: UrlMatcher;
  /** Whether a Node client's upgrade to its URL is one of this protocol. Default: it is. */
  claims?(request: Request): boolean;
  /** For a protocol whose clients begin with HTTP. */
  routeHttp?: TextRoute;
  /** Called inside the application's `new WebSocket()`. */
  taken?(connection: Connection): void;
  /** Default: accepts, with the first subprotocol that is offered. */
  handshake?(connection: Connection): unknown;
  createSession(transport: Transport): Session;
}

/** Takes a server's connections, and gives each a session of the protocol. */
export class ServerCore {
  readonly server: ScriptedServer;
  readonly http: HttpResponder;
  readonly log: ActivityLog;
  readonly #transports = new Map<Connection, Transport>();
  /** The steps for what the clients have sent, in the order of their arrival. */
  readonly #inbound = new Queue<Step>();

  constructor(protocol: Protocol) {
    const { call, matcher, claims = () => true, routeHttp, taken, handshake } = protocol;
    const transports = this.#transports;
    this.server = new ScriptedServer(call, matcher, {
      claims,
      onArrival: (step): void => {
        // This drops the steps that have run already, so that the queue stays short.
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
    this.http = new HttpResponder(this.server);
    this.log = new ActivityLog(this.server);
    // A Node client reaches the server through `http`, even if the protocol has no requests.
    if (routeHttp) serveHttp(this.server, toHttpRoute(routeHttp));
    else this.server.atStop(installation.hold(patchNodeHttp));
    this.server.atStop(() => {
      this.#inbound.clear();
      if (installation.isActive) return;
      transports.clear();
      this.http.end();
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

  /** Runs the steps for what the clients have sent. Each call by the test that reads or sends begins here. */
  handleReceived(): void {
    const { scheduler } = this.server.installation.network;
    if (this.#inbound.size === 0 || scheduler.scripts.isScript()) return;
    forEachThenThrow(
      this.#inbound.remove(() => true),
      (step) => scheduler.runStepByHand(step),
    );
  }

  /** Whether a socket to this URL would come to this server: it matches, and the option `only` fakes it. */
  serves(address: Address | undefined): boolean {
    const { matcher, installation } = this.server;
    return address !== undefined && matcher.test(address) && installation.fakes(address);
  }
}
