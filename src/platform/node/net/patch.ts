// For clients that pass `http.request` by: undici and faye-websocket.
import { combineUndos } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { truncate } from '../../../base/preview.js';
import { toHttpAddress } from '../../../network/address.js';
import { intercept } from '../../patch.js';
import { listenToChannels } from '../diagnostics-channels.js';
import { isUpgrade } from '../http/upgrade.js';
import { activeRouter } from '../router.js';
import { isPassedOn } from './passing-on.js';
import { takeOver, type ConnectOptions } from './taken-socket.js';

type Net = typeof import('node:net');
type Socket = import('node:net').Socket;
type UndiciRequest = { request: { origin: unknown; upgrade?: string } };
type UndiciConnect = { connectParams: { protocol: string; host: string } };

const ownTcp = (url: string): string =>
  `A client opened its own TCP socket to ${truncate(url)}. It can be known only by its host and port: ` +
  "put those in a server's URL, or in the option 'only'. See ws-double's docs/clients.md.";

/** Patches `connect` of every TCP and TLS socket. Returns the undo. */
export function patchNodeNet(): () => void {
  const net = nodeModule<Net>('node:net')!;
  const undici = watchUndici();
  const undo = intercept<Socket['connect']>(
    net.Socket.prototype,
    'connect',
    'route',
    (connect, self, args) => {
      const socket = self as Socket;
      const router = activeRouter();
      const [options, listener] = readArguments(args);
      const isTls = 'encrypted' in socket;
      const name = options.host ?? 'localhost';
      const host = `${name.includes(':') ? `[${name}]` : name}:${options.port}`;
      const origin = options.port
        ? toHttpAddress(`${isTls ? 'https' : 'http'}://${host}`)
        : undefined;
      if (!router || !origin || options.path || isPassedOn()) {
        return Reflect.apply(connect, self, args);
      }

      const intent = undici.intentFor(origin.origin) ?? intentOfHttp(options);
      const known = intent ? intent === 'upgrade' && 'exactly' : router.knowsHost(origin);
      // The listener of a TLS socket is Node's own, and would begin its handshake.
      if (known && listener && !isTls) socket.once('connect', listener);
      if (known) return takeOver(router, socket, origin, options, known === 'exactly');
      Reflect.apply(connect, self, args);
      if (!intent) {
        watchFirstWrite(socket, (path) => router.hints.add(ownTcp(origin.origin + path)));
      }
      return socket;
    },
  );
  return combineUndos([undici.stop, undo]);
}

type Intent = 'upgrade' | 'other' | undefined;

function readArguments(args: unknown[]): [ConnectOptions, (() => void) | undefined] {
  // `net.connect()` hands them over as one list.
  const given = Array.isArray(args[0]) ? args[0] : args;
  const [first, second] = given;
  const listener = given.find((each) => typeof each === 'function');
  if (typeof first === 'object' && first) return [first, listener];
  const host = typeof second === 'string' ? second : undefined;
  return [{ port: Number(first) || undefined, host }, listener];
}

/** Node's `http` connects with the options of its request. Headers may also be set later. */
function intentOfHttp({ headers, _agentKey }: ConnectOptions): Intent {
  if (isUpgrade(Object.entries(headers ?? {}))) return 'upgrade';
  return _agentKey ? 'other' : undefined;
}

/** undici tells of each request, and then of each socket just before it connects. */
function watchUndici(): { intentFor(origin: string): Intent; stop(): void } {
  const upgrades: unknown[] = [];
  let connecting: string | undefined;
  const stop = listenToChannels({
    'undici:request:create'({ request: { origin, upgrade } }: UndiciRequest): void {
      if (/^websocket$/i.test(upgrade ?? '')) upgrades.push(toHttpAddress(String(origin))?.origin);
    },
    'undici:client:beforeConnect'({ connectParams: { protocol, host } }: UndiciConnect): void {
      connecting = toHttpAddress(`${protocol}//${host}`)?.origin;
    },
  });
  return {
    intentFor(origin): Intent {
      if (connecting !== origin) return undefined;
      connecting = undefined;
      const at = upgrades.indexOf(origin);
      if (at < 0) return 'other';
      upgrades.splice(at, 1);
      return 'upgrade';
    },
    stop,
  };
}

/** Calls back with the path, if the first thing that a real socket says is a WebSocket's handshake. */
function watchFirstWrite(socket: Socket, hear: (path: string) => void): void {
  if (Object.hasOwn(socket, 'write')) return;
  const undo = intercept<Socket['write']>(socket, 'write', 'watch', (write, self, args) => {
    undo();
    const start = (args[0] as Buffer | undefined)?.slice?.(0, 8192).toString() ?? '';
    const [, path] = /^GET (\S+) HTTP[^]*\r\nupgrade: *websocket/i.exec(start) ?? [];
    if (path) hear(path);
    return Reflect.apply(write, self, args);
  });
}
