// platform/node/net/ catches the WebSocket clients that open a TCP socket themselves, and so never call
// `http.request`: undici and faye-websocket.
import { combineUndos, type Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';
import { truncate } from '../../../base/preview.js';
import { toHttpAddress, type Address } from '../../../network/address.js';
import { intercept, type CallHandler } from '../../patch.js';
import { isUpgrade } from '../http/upgrade.js';
import { activeRouter, type Router } from '../router.js';
import { InterceptedSocket, type ConnectOptions } from './intercepted-socket.js';
import { isDiallingForReal } from './real-dial.js';
import { UndiciWatch, type Purpose } from './undici-watch.js';

type Net = typeof import('node:net');
type Socket = import('node:net').Socket;

const MAX_INSPECTED_BYTES = 8192;
/** Captures the path of a WebSocket's handshake. */
const HANDSHAKE = /^GET (\S+) HTTP[^]*\r\nupgrade: *websocket/i;

/** Patches `connect` of every TCP and TLS socket. */
export function patchNodeNet(): Undo {
  const undici = new UndiciWatch();
  const route: CallHandler<Socket['connect']> = (connect, self, args) => {
    const socket = self as Socket;
    const router = activeRouter();
    const { options, listener } = readArguments(args);
    const isTls = 'encrypted' in socket;
    const origin = originOf(options, isTls);
    if (!router || !origin || isDiallingForReal()) return Reflect.apply(connect, self, args);

    const purpose = undici.takePurpose(origin.origin) ?? purposeInHttpOptions(options);
    const match = matchOf(router, origin, purpose);
    if (match) {
      // The listener of a TLS socket is Node's own, and would begin the TLS handshake.
      if (listener && !isTls) socket.once('connect', listener);
      const intercepted = new InterceptedSocket(router, socket, origin, options);
      if (match === 'by wildcard') intercepted.dialIfSilent();
    } else {
      Reflect.apply(connect, self, args);
      if (!purpose) hintIfHandshake(router, socket, origin);
    }
    return socket;
  };
  const { prototype } = nodeModule<Net>('node:net')!.Socket;
  return combineUndos([undici.stop, intercept(prototype, 'connect', 'route', route)]);
}

function readArguments(args: unknown[]): { options: ConnectOptions; listener?: () => void } {
  // `net.connect()` hands its arguments over as one list.
  const given = Array.isArray(args[0]) ? args[0] : args;
  const [first, second] = given;
  const listener = given.find((each) => typeof each === 'function');
  if (typeof first === 'object' && first) return { options: first, listener };
  const host = typeof second === 'string' ? second : undefined;
  return { options: { port: Number(first) || undefined, host }, listener };
}

/** A Unix socket has no origin. */
function originOf({ host, port, path }: ConnectOptions, isTls: boolean): Address | undefined {
  if (!port || path) return undefined;
  const name = host ?? 'localhost';
  const hostname = name.includes(':') ? `[${name}]` : name;
  return toHttpAddress(`${isTls ? 'https' : 'http'}://${hostname}:${port}`);
}

/** Node's `http` connects with the options of its request. Headers that are set later do not show here. */
function purposeInHttpOptions({ headers, _agentKey }: ConnectOptions): Purpose | undefined {
  if (isUpgrade(Object.entries(headers ?? {}))) return 'upgrade';
  return _agentKey ? 'other' : undefined;
}

/** How sure it is that the socket is one to intercept. Nothing means that it stays real. */
function matchOf(
  router: Router,
  origin: Address,
  purpose: Purpose | undefined,
): ReturnType<Router['knowsHost']> {
  if (purpose === 'upgrade') return 'exactly';
  return purpose === 'other' ? undefined : router.knowsHost(origin);
}

/** Leaves a hint for a failing test if the first write on a real socket is a WebSocket's handshake. */
function hintIfHandshake(router: Router, socket: Socket, { origin }: Address): void {
  if (Object.hasOwn(socket, 'write')) return;
  const undo = intercept<Socket['write']>(socket, 'write', 'watch', (write, self, args) => {
    undo();
    const chunk = args[0] as Buffer | undefined;
    const path = HANDSHAKE.exec(chunk?.slice?.(0, MAX_INSPECTED_BYTES).toString() ?? '')?.[1];
    if (path) {
      router.hints.add(
        `A client opened its own TCP socket to ${truncate(origin + path)}. To fake it, put its host and port ` +
          "in a server's URL pattern, or in the option 'only'. See ws-double's docs/clients.md.",
      );
    }
    return Reflect.apply(write, self, args);
  });
}
