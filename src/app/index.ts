import { tagOf } from '../base/bytes.js';
import { AN_OBJECT, A_STRING, checkFields, checkValue } from '../base/checks.js';
import { mistakeIn } from '../base/errors.js';
import { nodeModule } from '../base/node-module.js';
import { shadow } from '../base/shadow.js';
import { PING, PONG } from '../clients/node/frames.js';
import type { Connection } from '../connection/connection.js';
import { ABNORMAL } from '../connection/ending.js';
import { patchHttp } from '../patches/http.js';
import { hasNodeHttp } from '../patches/node-http/patch.js';
import { requireInstallation } from '../registry/current.js';
import { compilePattern, type UrlMatcher } from '../registry/url-pattern.js';
import { ScriptedServer } from '../server/scripted-server.js';
import { publicServer, type Server } from '../server/serve.js';
import { CALL, jsdomHint, Listener, toHttpServer } from './listener.js';
import { handlerFor } from './route.js';
import { Site, type Headers } from './site.js';
import { SocketBridge } from './socket-bridge.js';

/** Options of `serveApp()`. */
export interface AppOptions {
  /** Added to each handshake and request, as a proxy or a cookie would. */
  headers?: Record<string, string>;
}

/** An `http.Server`, an `https.Server`, or a `WebSocketServer` of `ws` made with `noServer`. */
export type AppServer =
  | { listening: boolean; maxHeadersCount: number | null }
  | { handleUpgrade(...args: never[]): void };

/**
 * Lets your real server answer each handshake and HTTP request at or under `url`: an origin, an origin
 * with a path, or a path on any host. It is reached through streams in memory, and need not listen.
 */
export function serveApp(url: string | URL, server: AppServer, options: AppOptions = {}): Server {
  if (!hasNodeHttp()) {
    throw mistakeIn(
      CALL,
      'it runs a Node server, and needs Node 20.16 or later. In a browser, use serve(), or call it from a Playwright test.',
    );
  }
  const matcher = atOrUnder(url);
  checkFields(CALL, 'option', options, { headers: AN_OBJECT });
  const added = checkHeaders({ ...options.headers });
  const httpServer = toHttpServer(server);
  const installation = requireInstallation(CALL);

  const listener = new Listener(httpServer);
  const site = new Site(installation, listener, added, () => script.offline);
  const bridges = new WeakMap<Connection, SocketBridge>();
  const script: ScriptedServer = new ScriptedServer(CALL, matcher, {
    isReal: true,
    claims: () => true,
    routeHttp: (request) => (matcher.test(request.address) ? handlerFor(site, request) : undefined),
    handshake(connection): void {
      if (listener.isClosed)
        return connection.end({
          by: 'server',
          details: ABNORMAL,
          fault: 'The server has been closed',
        });
      if (httpServer.listenerCount('upgrade') === 0) {
        connection.end({ by: 'server', details: ABNORMAL });
        throw connection.mistake(
          CALL,
          "the server has no 'upgrade' listener, so it takes no WebSocket. Attach yours to it, as " +
            `new WebSocketServer({ server }) does, or await app.ready() or app.init().${jsdomHint()}`,
        );
      }
      const bridge = new SocketBridge(site, connection);
      bridges.set(connection, bridge);
      bridge.request();
    },
    message: (connection, data) => bridges.get(connection)?.message(data),
    ping: (connection, payload) => bridges.get(connection)?.send(PING, payload),
    pong: (connection, payload) => bridges.get(connection)?.send(PONG, payload),
    closing: (it) => (bridges.has(it) ? bridges.get(it)!.closing() : it.end({ by: 'server' })),
    close: (connection) => void bridges.get(connection)?.closed(),
  });
  script.atStop(patchHttp(installation.global));
  installation.atEnd(lendImmediates());
  installation.atEnd(() => listener.release());
  installation.setup.owner.servesHttp?.(matcher);

  return {
    ...publicServer(script),
    goOffline(): void {
      script.goOffline();
      for (const request of [...site.requests]) request.end({ by: 'network' });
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
      throw mistakeIn(CALL, problem, TypeError);
    }
  }
  return headers;
}

/** Jest's jsdom takes them away, and Express and Socket.IO need them. Returns the undo. */
function lendImmediates(): () => void {
  if ('setImmediate' in globalThis) return () => {};
  const { setImmediate, clearImmediate } = nodeModule<typeof import('node:timers')>('node:timers')!;
  const undo = shadow(globalThis, { setImmediate, clearImmediate });
  // The server's listeners for its sockets' ends run in the ticks after `uninstall()`.
  return () => void Promise.resolve().then(undo);
}
