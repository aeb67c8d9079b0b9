// Finds the HTTP server in what the user has given, and explains what to pass if there is none.
import { usageErrorIn } from '../../base/errors.js';
import { nodeModule } from '../../base/node-module.js';
import { preview } from '../../base/preview.js';

type Http = typeof import('node:http');
type Server = import('node:http').Server;

interface WsServer {
  options?: { noServer?: boolean };
  /** The HTTP server that it was given, or has made for its port. */
  _server?: unknown;
  handleUpgrade(...args: unknown[]): void;
  emit(...args: unknown[]): void;
}

export const CALL = 'serveApp()';

/** Jest's jsdom resolves `ws` to a stub that has no server. */
export function jsdomHint(): string {
  return 'document' in globalThis && process.env.JEST_WORKER_ID
    ? " Under Jest's jsdom, 'ws' is only a stub unless the configuration has moduleNameMapper: { '^ws$': require.resolve('ws') }."
    : '';
}

export const isTls = (server: unknown): boolean =>
  server instanceof nodeModule<typeof import('node:tls')>('node:tls')!.Server;

export function isHttpServer(given: unknown): given is Server {
  if (given instanceof nodeModule<Http>('node:http')!.Server) return true;
  return given instanceof nodeModule<typeof import('node:https')>('node:https')!.Server;
}

export function toHttpServer(given: unknown): Server | undefined {
  if (isHttpServer(given)) return given;
  const sockets = given as WsServer | undefined;
  if (typeof sockets?.handleUpgrade !== 'function') return undefined;
  if (!sockets.options?.noServer) {
    return isHttpServer(sockets._server) ? sockets._server : undefined;
  }
  const http = nodeModule<Http>('node:http')!;
  return http
    .createServer((_, response) => response.writeHead(426).end(http.STATUS_CODES[426]))
    .on('upgrade', (request, socket, head) =>
      sockets.handleUpgrade(request, socket, head, (client: unknown) =>
        sockets.emit('connection', client, request),
      ),
    );
}

export function checkNeedsNoTls(server: Server): void {
  if (!Reflect.get(server, 'requestCert')) return;
  throw usageErrorIn(
    CALL,
    "the server has the option 'requestCert', but there is no TLS in memory, so serveApp() cannot check " +
      'client certificates. Test that on a real port, and leave the option out here.',
  );
}

export function notAServer(given: unknown): Error {
  return usageErrorIn(CALL, `the server is ${describeWithRemedy(given)}${jsdomHint()}`, TypeError);
}

function describeWithRemedy(value: unknown): string {
  const given: object = Object(value);
  if (typeof value === 'function') {
    return 'a request listener, such as an application of Express. Pass http.createServer(app), with your WebSocket server attached to that, or () => app.listen(port).';
  }
  if ('handleUpgrade' in given) return 'a WebSocketServer that has been closed. Make a new one.';
  if ('of' in given && 'attach' in given) {
    return 'a Socket.IO server. Pass the http.Server that it is attached to, or a function that makes it listen.';
  }
  if ('inject' in given) return 'a Fastify instance. Await app.ready(), and pass app.server.';
  if ('getHttpServer' in given) {
    return 'a NestJS application. Await app.init(), and pass app.getHttpServer().';
  }
  const servers =
    "an http.Server, an https.Server, a WebSocketServer of 'ws', or a function that starts one.";
  if ('then' in given) return `a promise. Await it, and pass ${servers}`;
  return `${preview(value)}. Pass ${servers}`;
}
