import { A_FUNCTION, A_STRING, checkFields, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import type { Address } from '../../../network/address.js';
import { currentInstallation } from '../../../installation/current.js';
import type { RoutedServer } from '../../../installation/installation.js';
import type { UrlPattern } from '../../../network/url-pattern.js';
import type { AnyCalls } from '../shared/calls.js';
import { ServerCore } from '../shared/server-core.js';
import { nextId } from '../shared/ids.js';
import { A_NUMBER } from '../shared/option-rules.js';
import { queryOf } from '../shared/url-parts.js';
import type { EngineSettings } from './engine.js';
import { Engines } from './engines.js';
import { locate, type Location } from './location.js';
import { Namespace } from './namespace.js';
import { SocketIoSession, type Destination } from './session.js';
import type { SocketIoNamespace, SocketIoOptions, SocketIoServer } from './types.js';

export type {
  SocketIoBroadcast,
  SocketIoClient,
  SocketIoNamespace,
  SocketIoOptions,
  SocketIoServer,
} from './types.js';

const CALL = 'serveSocketIo()';

interface Endpoint {
  readonly host: ServerCore;
  readonly location: Location;
  has(namespace: string): boolean;
  destinationOf(namespace: string, address: Address): Destination;
}

/** A client has one connection to an origin, so the servers of its namespaces have to find each other. */
const endpoints = /* @__PURE__ */ new WeakMap<RoutedServer, Endpoint>();

/** A Socket.IO 4 server. The pattern may be the very URL given to `io()`, namespace and query included. */
export function serveSocketIo<Heard = AnyCalls, Emitted = AnyCalls>(
  pattern: UrlPattern,
  options: SocketIoOptions = {},
): SocketIoServer<Heard, Emitted> {
  const settings = toSettings(options);
  const location = locate(CALL, pattern, options.path);
  const host: ServerCore = new ServerCore({
    call: CALL,
    matcher: location,
    claims: ({ address }) => 'EIO' in queryOf(address),
    routeHttp: (request) => engines.route(request),
    taken: (connection) => engines.expectUpgrade(connection),
    createSession: (peer) =>
      engines.accept(
        peer,
        newId,
        (engine) => new SocketIoSession(engine, { host, newId, destinationOf }),
      ),
  });
  const engines = new Engines(host, settings);
  const { installation } = host.server;
  const newId = (): string => `sid-${nextId(installation)}`;
  const running = (): Endpoint[] =>
    installation.servers.flatMap((each) => endpoints.get(each) ?? []);
  const takeIn = (): void => running().forEach((each) => each.host.takeIn());

  const namespaces = new Map<string, Namespace>();
  function namespaceOf(name: string): Namespace {
    if (!namespaces.has(name)) namespaces.set(name, new Namespace(host, takeIn));
    return namespaces.get(name)!;
  }
  const home = location.namespace === '/' ? namespaceOf('/') : new Namespace(host, takeIn);

  const own: Endpoint = {
    host,
    location,
    has: (name) => name === '/' || namespaces.has(name),
    destinationOf: (name, address) => ({
      namespaces: [
        ...new Set([namespaceOf(name), ...(location.homeOf(address) === name ? [home] : [])]),
      ],
      authorize: (auth) => options.authorize?.(auth, name),
    }),
  };
  endpoints.set(host.server, own);

  function destinationOf(name: string, address: Address): Destination | undefined {
    const isFor = ({ location: it }: Endpoint): boolean =>
      it.test(address) && it.homeOf(address) === name;
    const declares = (each: Endpoint): boolean => each.location.test(address) && each.has(name);
    const endpoint = running().find(isFor) ?? (own.has(name) ? own : running().find(declares));
    return endpoint?.destinationOf(name, address);
  }

  const server: SocketIoServer = {
    ...host.controls(),
    ...home.toPublic(),
    of<OtherHeard, OtherEmitted>(name: string) {
      checkValue('of()', 'the namespace', name, A_STRING);
      const namespace = namespaceOf(name.replace(/^\/?/, '/')).toPublic();
      return namespace as unknown as SocketIoNamespace<OtherHeard, OtherEmitted>;
    },
    clearReceived(): void {
      takeIn();
      for (const { calls } of [home, ...namespaces.values()]) calls.clear();
    },
    ping(): void {
      takeIn();
      forEachThenThrow([...engines.all.values()], (engine) => engine.ping());
    },
  };
  return server as unknown as SocketIoServer<Heard, Emitted>;
}

function toSettings(options: SocketIoOptions): EngineSettings {
  checkFields(CALL, 'option', options, {
    authorize: A_FUNCTION,
    path: A_STRING,
    maxHttpBufferSize: [
      'a number of bytes above 0',
      (it) => Number.isFinite(it) && (it as number) > 0,
    ],
    pingInterval: A_NUMBER,
    pingTimeout: A_NUMBER,
  });
  // `explore()` owns the clock, and a client needs the real heartbeat to get over some faults.
  const beats =
    options.pingInterval === undefined && Boolean(currentInstallation()?.setup.owner.passesTime);
  const {
    pingInterval = beats ? 25_000 : 1e9,
    pingTimeout = 20_000,
    maxHttpBufferSize: maxPayload = 1e6,
  } = options;
  for (const [name, value] of Object.entries({ pingInterval, pingTimeout })) {
    // The client gives their sum to a timer, which fires at once from 2 ** 31.
    if (value > 0 && value < 2 ** 30) continue;
    const problem = `the option '${name}' must be above 0 and below 2 ** 30 ms, but is ${value}.`;
    throw usageErrorIn(CALL, problem, RangeError);
  }
  return { pingInterval, pingTimeout, maxPayload, beats };
}
