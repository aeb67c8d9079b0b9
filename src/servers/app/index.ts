// servers/app/ is the entry ws-double/app: it lets the user's real Node server play the server.
// A `Backend` keeps that server running, and a `Listener` stands in for its port. Each WebSocket reaches it
// through a `SocketBridge`, and each HTTP request through a `RequestBridge`.
import { tagOf } from '../../base/bytes.js';
import { A_STRING, AN_OBJECT, checkFields, checkValue } from '../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../base/errors.js';
import { inMicrotask } from '../../base/microtasks.js';
import { nodeModule } from '../../base/node-module.js';
import { requireInstallation } from '../../installation/current.js';
import type { ServerInstance } from '../../network/server-instance.js';
import { compilePattern, type UrlMatcher } from '../../network/url-pattern.js';
import { hasNodeHttp } from '../../platform/node/http/patch.js';
import { replaceMembers } from '../../platform/patch.js';
import { serveHttp } from '../http-routes.js';
import { ScriptedServer } from '../scripted/scripted-server.js';
import { publicServer, type Server } from '../scripted/serve.js';
import { givenBackend } from './backend.js';
import { handlerFor } from './route.js';
import { CALL, notAServer, toHttpServer } from './servers.js';
import { Site, type Headers } from './site.js';
import { socketScript } from './socket-script.js';
import { StartedBackend } from './started-backend.js';

/** Options of `serveApp()`. */
export interface AppOptions {
  /** Added to each handshake and request, as a proxy or a cookie would. */
  headers?: Record<string, string>;
}

/** An `http.Server`, an `https.Server`, or a `WebSocketServer` of `ws`. */
export type AppServer =
  | { listening: boolean; maxHeadersCount: number | null }
  | { handleUpgrade(...args: never[]): void };

/** Your real server, while it is served. */
export interface ServedApp extends Server {
  /** The process dies: its connections drop, new ones are refused, and none of its timers runs again. Needs a `start`. */
  crash(): void;
  /** Crashes it if it runs, and calls `start` again. Resolves when it listens. Needs a `start`. */
  restart(): Promise<void>;
}

/**
 * Lets your real server answer each handshake and HTTP request at or under `url`: an origin, an origin
 * with a path, or a path on any host. It is reached through streams in memory.
 *
 * Give the server, or a `start` function that starts it as production does. Its `listen()` opens no port.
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
  checkFields(CALL, 'option', options, { headers: AN_OBJECT });
  const added = checkHeaders({ ...options.headers });
  const isStart = typeof server === 'function' && server.length < 2 && !('listen' in server);
  const given = isStart ? undefined : toHttpServer(server);
  if (!isStart && !given) throw notAServer(server);
  const installation = requireInstallation(CALL);

  const { network } = installation;

  const backend = given
    ? givenBackend(network, given)
    : new StartedBackend(installation, server as () => unknown);
  const site = new Site(installation, backend, added, () => script.offline);
  const script: ScriptedServer = new ScriptedServer(CALL, matcher, socketScript(site));
  serveHttp(script, (it) => (matcher.test(it.address) ? handlerFor(site) : undefined));
  installation.atEnd(lendImmediates());
  const instance =
    backend instanceof StartedBackend ? startInstance(site, script, backend) : undefined;
  installation.setup.events.emit('httpServed', matcher);

  function requireInstance(call: string): ServerInstance {
    script.checkRunning(call);
    if (instance) return instance;
    const remedy = 'Give it a function that starts the server: serveApp(url, () => startServer()).';
    throw usageErrorIn(
      call,
      `serveApp() was given a server, and cannot start that again. ${remedy}`,
    );
  }
  return {
    ...publicServer(script),
    goOffline(): void {
      script.goOffline();
      forEachThenThrow([...site.requests], (exchange) => exchange.drop());
    },
    crash: () => requireInstance('crash()').crash(),
    restart(): Promise<void> {
      const restarting = requireInstance('restart()');
      restarting.crash();
      return new Promise((resolve) => resolve(restarting.start()));
    },
  };
}

function startInstance(
  site: Site,
  script: ScriptedServer,
  backend: StartedBackend,
): ServerInstance {
  try {
    return site.installation.network.startInstance({
      description: script.matcher.description,
      isStopped: () => script.stopped,
      incoming: () => [...script.live, ...site.requests],
      boot: (process) => backend.boot(process),
    });
  } catch (error) {
    script.stop();
    throw error;
  }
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

/** Jest's jsdom takes `setImmediate` away, and Express and Socket.IO need it. Returns the undo. */
function lendImmediates(): () => void {
  if ('setImmediate' in globalThis) return () => {};
  const { setImmediate, clearImmediate } = nodeModule<typeof import('node:timers')>('node:timers')!;
  const undo = replaceMembers(globalThis, { setImmediate, clearImmediate });
  // The server's listeners for its sockets' ends run in the ticks after `uninstall()`.
  return () => inMicrotask(undo);
}
