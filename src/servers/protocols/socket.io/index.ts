// `ws-double/socket.io`: a Socket.IO 4 server, in the two layers of the real one. An engine carries one
// client's packets, over polling or a socket. On top of it, a session connects that client to
// namespaces, and the test sees a server socket for each.
import { A_STRING, checkValue } from '../../../base/checks.js';
import { forEachThenThrow } from '../../../base/errors.js';
import type { Address } from '../../../network/address.js';
import type { RoutedServer } from '../../../network/network.js';
import type { UrlPattern } from '../../../network/url-pattern.js';
import type { AnyCalls } from '../shared/call-types.js';
import { nextId } from '../shared/ids.js';
import { ServerCore } from '../shared/server-core.js';
import { queryOf } from '../shared/url-parts.js';
import { Engines } from './engines.js';
import { locate, type Location } from './location.js';
import { Namespace } from './namespace.js';
import { checkParsers } from './parsers.js';
import { SocketIoSession, type Destination } from './session.js';
import { toSettings } from './settings.js';
import type { SocketIoNamespace, SocketIoOptions, SocketIoServer } from './types.js';

export type {
  SocketIoBroadcast,
  SocketIoClient,
  SocketIoNamespace,
  SocketIoOptions,
  SocketIoServer,
} from './types.js';

const CALL = 'serveSocketIo()';

/** What one server shows to the others of its installation. */
interface Endpoint {
  readonly core: ServerCore;
  readonly location: Location;
  has(namespace: string): boolean;
  destinationOf(namespace: string, address: Address): Destination;
}

/** A client has one connection to an origin, so the servers of its namespaces have to find each other. */
const endpoints = /* @__PURE__ */ new WeakMap<RoutedServer, Endpoint>();

/**
 * Starts a Socket.IO 4 server. Give it the URL that your code gives to `io()`. If that URL names a
 * namespace, the server is that namespace.
 *
 * @example
 * const server = serveSocketIo('https://example.test');
 * server.on('add', (a, b) => a + b);
 */
export function serveSocketIo<Heard = AnyCalls, Emitted = AnyCalls>(
  pattern: UrlPattern,
  options: SocketIoOptions = {},
): SocketIoServer<Heard, Emitted> {
  checkParsers(CALL);
  const settings = toSettings(CALL, options);
  const location = locate(CALL, pattern, options.path);
  const core: ServerCore = new ServerCore({
    call: CALL,
    matcher: location,
    claims: ({ address }) => 'EIO' in queryOf(address),
    routeHttp: (request) => engines.route(request),
    taken: (connection) => engines.expectUpgrade(connection),
    createSession: (transport) =>
      engines.accept(
        transport,
        newId,
        (engine) => new SocketIoSession(engine, { core, newId, destinationOf }),
      ),
  });
  const engines = new Engines(core, settings);
  const { installation } = core.server;
  const newId = (): string => `sid-${nextId(installation)}`;
  const runningEndpoints = (): Endpoint[] =>
    installation.network.servers.flatMap((each) => endpoints.get(each) ?? []);

  /** This server's clients may be on the connections of another, so all servers have to catch up. */
  function handleReceived(): void {
    for (const endpoint of runningEndpoints()) endpoint.core.handleReceived();
  }

  const namespaces = new Map<string, Namespace>();
  function namespaceOf(name: string): Namespace {
    if (!namespaces.has(name)) namespaces.set(name, new Namespace(core, handleReceived));
    return namespaces.get(name)!;
  }
  // The namespace behind `server.on()`, `server.emit()` and so on. A path in the pattern may name a
  // namespace or the engine, and only a client's URL tells which. This one then stands beside either.
  const defaultNamespace =
    location.namespace === '/' ? namespaceOf('/') : new Namespace(core, handleReceived);

  const ownEndpoint: Endpoint = {
    core,
    location,
    has: (name) => name === '/' || namespaces.has(name),
    destinationOf(name, address): Destination {
      const joined = new Set([namespaceOf(name)]);
      if (location.defaultNamespaceFor(address) === name) joined.add(defaultNamespace);
      return { namespaces: [...joined], authorize: (auth) => options.authorize?.(auth, name) };
    },
  };
  endpoints.set(core.server, ownEndpoint);

  /** Prefers the server whose pattern names the namespace, then this one, then any that has it. */
  function destinationOf(name: string, address: Address): Destination | undefined {
    const candidates = runningEndpoints().filter((each) => each.location.test(address));
    const endpoint =
      candidates.find((each) => each.location.defaultNamespaceFor(address) === name) ??
      [ownEndpoint, ...candidates].find((each) => each.has(name));
    return endpoint?.destinationOf(name, address);
  }

  const server: SocketIoServer = {
    ...core.controls(),
    ...defaultNamespace.toPublic(),
    of<OtherHeard, OtherEmitted>(name: string) {
      checkValue('of()', 'the namespace', name, A_STRING);
      const namespace = namespaceOf(name.replace(/^\/?/, '/')).toPublic();
      return namespace as unknown as SocketIoNamespace<OtherHeard, OtherEmitted>;
    },
    clearReceived(): void {
      handleReceived();
      for (const { calls } of [defaultNamespace, ...namespaces.values()]) calls.clear();
    },
    ping(): void {
      handleReceived();
      forEachThenThrow([...engines.all.values()], (engine) => engine.ping());
    },
  };
  return server as unknown as SocketIoServer<Heard, Emitted>;
}
