// servers/app/ is the entry ws-double/app: it lets the user's real Node server play the server.
// A `Backend` keeps that server running, and a `MemoryPort` stands in for its port. Each WebSocket reaches it
// through a `SocketBridge`, and each HTTP request through a `RequestBridge`.
import { tagOf } from '../../base/bytes.js';
import {
  A_BOOLEAN,
  A_STRING,
  AN_OBJECT,
  checkFields,
  checkValue,
  type ArgumentRule,
} from '../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../base/errors.js';
import { nodeModule } from '../../base/node-module.js';
import { requireInstallation } from '../../installation/current.js';
import type { ServerGroup } from '../../network/server-group.js';
import type { ServerInstance } from '../../network/server-instance.js';
import { compilePattern, type UrlMatcher } from '../../network/url-pattern.js';
import { hasNodeHttp } from '../../platform/node/http/patch.js';
import { serveHttp } from '../http-routes.js';
import { ScriptedServer } from '../scripted/scripted-server.js';
import { publicServer, type Server } from '../scripted/serve.js';
import { givenBackend } from './backend.js';
import type { Headers } from './client-headers.js';
import { handlerFor } from './route.js';
import { provideNodeTimers } from './server-clock.js';
import { CALL, notAServer, toHttpServer } from './servers.js';
import { Site } from './site.js';
import { socketScript } from './socket-script.js';
import { StartedBackend } from './started-backend.js';

export { freshImport } from './fresh-import.js';

/** Options of `serveApp()`. */
export interface AppOptions {
  /** Headers to add to each handshake and request, as a proxy would add them. */
  headers?: Record<string, string>;
  /**
   * Calls `start` this many times, behind a balancer at the one URL. Each instance may listen on the same
   * port. The balancer gives each new socket or request to the next instance that is up. Default: 1.
   *
   * @example
   * const server = serveApp('https://example.test', () => startChat(bus), { instances: 2 });
   * server.instances[0].crash();
   */
  instances?: number;
  /** The balancer keeps a device on one instance for as long as that is up. Default: false. */
  sticky?: boolean;
}

/** An `http.Server`, an `https.Server`, or a `WebSocketServer` of `ws`. */
export type AppServer =
  | { listening: boolean; maxHeadersCount: number | null }
  | { handleUpgrade(...args: never[]): void };

/** One copy of your real server, behind the balancer. */
export interface ServedInstance {
  /**
   * Kills this instance. Its connections drop, and its timers never run again. Needs a start
   * function.
   */
  crash(): void;
  /**
   * Crashes this instance if it is running, and calls the start function again. Resolves when it
   * listens.
   */
  restart(): Promise<void>;
}

/** Your real server, while it is served. */
export interface ServedApp extends Server {
  /** One object for each instance, in the order of their first start. */
  readonly instances: readonly ServedInstance[];
  /**
   * Kills every instance, as `kill -9` would. The connections drop, new ones are refused, and the
   * server's timers never run again. Throws if you gave `serveApp()` a server instead of a start
   * function.
   */
  crash(): void;
  /**
   * Crashes every instance that is running, and calls the start function again. Resolves when all
   * listen. Throws if you gave `serveApp()` a server instead of a start function.
   */
  restart(): Promise<void>;
  /**
   * Replaces the instances one at a time. Each gets no new clients, receives SIGTERM, and is
   * started again once it has exited. Resolves when the last one listens again. Needs a start
   * function.
   *
   * An instance with no listener for SIGTERM is killed at once. One that does not exit is killed
   * after 30 seconds on your test's clock.
   *
   * @example
   * const server = serveApp('https://example.test', startBackend, { instances: 2 });
   * await server.deploy();
   */
  deploy(): Promise<void>;
}

const MAX_INSTANCES = 1000;

const OPTION_RULES: Record<keyof AppOptions, ArgumentRule> = {
  headers: AN_OBJECT,
  instances: [
    `a whole number from 1 to ${MAX_INSTANCES}`,
    (value) =>
      Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MAX_INSTANCES,
  ],
  sticky: A_BOOLEAN,
};

const USE_A_START =
  'Give it a function that starts the server: serveApp(url, () => startServer()).';

/**
 * Runs your real server in memory, and lets it answer the WebSockets and HTTP requests at or under
 * `url`. That is an origin, an origin with a path, or a path on any host.
 *
 * Give a function that starts the server as production does. Its `listen()` opens no port. You can
 * also give the server itself, but then you cannot crash or restart it.
 *
 * @example
 * const server = serveApp('https://example.test', () => startBackend(database));
 * server.crash();
 * await server.restart();
 */
export function serveApp(
  url: string | URL,
  server: AppServer | (() => unknown),
  options: AppOptions = {},
): ServedApp {
  if (!hasNodeHttp()) {
    throw usageErrorIn(
      CALL,
      'it runs a Node server, and needs Node 20.16 or later. In a browser, use serve(), or call it from a Playwright test.',
    );
  }
  const matcher = atOrUnder(url);
  checkFields(CALL, 'option', options, OPTION_RULES);
  const { instances: instanceCount = 1, sticky: isSticky = false } = options;
  const added = checkHeaders({ ...options.headers });
  const isStart = typeof server === 'function' && server.length < 2 && !('listen' in server);
  const given = isStart ? undefined : toHttpServer(server);
  if (!isStart && !given) throw notAServer(server);
  if (given && (instanceCount > 1 || isSticky)) {
    const problem = "the options 'instances' and 'sticky' need to start your server several times.";
    throw usageErrorIn(CALL, `${problem} ${USE_A_START}`, TypeError);
  }
  const installation = requireInstallation(CALL);

  const prepareClock = provideNodeTimers(installation);
  const backend = given
    ? givenBackend(installation.network, given)
    : new StartedBackend(installation, server as () => unknown, prepareClock);
  const site = new Site(installation, backend, added, () => scriptedServer.offline, prepareClock);
  const scriptedServer: ScriptedServer = new ScriptedServer(CALL, matcher, socketScript(site));
  serveHttp(scriptedServer, ({ address }) =>
    matcher.test(address) ? handlerFor(site) : undefined,
  );

  let group: ServerGroup | undefined;
  try {
    if (backend instanceof StartedBackend) {
      group = backend.startGroup({
        description: matcher.description,
        instanceCount,
        isSticky,
        isStopped: () => scriptedServer.stopped,
        incoming: () => [...scriptedServer.live, ...site.requests],
      });
    }
  } catch (error) {
    scriptedServer.stop();
    throw error;
  }
  installation.setup.events.emit('httpServed', matcher);
  return publicApp(site, scriptedServer, group);
}

/** The object that the test gets. There is no `group` for a server that the test has made itself. */
function publicApp(
  site: Site,
  scriptedServer: ScriptedServer,
  group: ServerGroup | undefined,
): ServedApp {
  function requireGroup(call: string): ServerGroup {
    scriptedServer.checkRunning(call);
    if (group) return group;
    throw usageErrorIn(
      call,
      `serveApp() was given a server, and cannot start that again. ${USE_A_START}`,
    );
  }

  async function startAll(instances: readonly ServerInstance[]): Promise<void> {
    await Promise.all(instances.map(async (instance) => instance.start()));
  }

  const publicInstance = (_: unknown, index: number): ServedInstance => ({
    crash: () => requireGroup('crash()').instances[index]!.crash(),
    restart(): Promise<void> {
      const instance = requireGroup('restart()').instances[index]!;
      instance.crash();
      return startAll([instance]);
    },
  });

  return {
    ...publicServer(scriptedServer),
    instances: Object.freeze(Array.from({ length: group?.instances.length ?? 1 }, publicInstance)),
    goOffline(): void {
      scriptedServer.goOffline();
      forEachThenThrow([...site.requests], (exchange) => exchange.drop());
    },
    crash: () => requireGroup('crash()').crash(),
    restart(): Promise<void> {
      const restarting = requireGroup('restart()');
      restarting.crash();
      return startAll(restarting.instances);
    },
    deploy(): Promise<void> {
      const deploying = requireGroup('deploy()');
      site.prepareClock();
      return deploying.deploy();
    },
  };
}

function atOrUnder(url: unknown): UrlMatcher {
  const text = tagOf(url) === 'URL' ? String(url) : url;
  checkValue(CALL, 'the URL', text, [
    "an origin such as 'https://example.test', an origin with a path, or a path such as '/api', with no query",
    (it) => typeof it === 'string' && !it.includes('?'),
  ]);
  const at = compilePattern(CALL, text);
  const under = compilePattern(CALL, (text as string).replace(/\/?$/, '/*'));
  return { ...at, test: (address) => at.test(address) || under.test(address) };
}

function checkHeaders(headers: Headers): Headers {
  const http = nodeModule<typeof import('node:http')>('node:http')!;
  for (const [name, value] of Object.entries(headers)) {
    checkValue(CALL, `the header '${name}'`, value, A_STRING);
    try {
      http.validateHeaderName(name);
      http.validateHeaderValue(name, value);
    } catch (error) {
      const problem = `${(error as Error).message}. Correct it in the option 'headers'.`;
      throw usageErrorIn(CALL, problem, TypeError);
    }
  }
  return headers;
}
