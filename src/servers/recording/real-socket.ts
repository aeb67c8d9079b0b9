import { usageErrorIn } from '../../base/errors.js';
import type { Global } from '../../base/global.js';
import { optionalPackage } from '../../platform/node/optional-package.js';
import type { Request } from '../../network/connection/request.js';
import { toHttpAddress } from '../../network/address.js';
import { constructReal, takesInit } from '../../platform/websocket/real-class.js';
import type { Installation } from '../../installation/installation.js';

/** A socket to the real server, with as much as both the platform's class and `ws` have. */
export type RealSocket = WebSocket & {
  on?(event: 'unexpected-response', listener: (_: unknown, response: NodeResponse) => void): void;
  on?(event: 'upgrade', listener: (response: NodeResponse) => void): void;
  on?(event: 'ping' | 'pong', listener: (payload: Uint8Array) => void): void;
  ping?(payload: Uint8Array): void;
  pong?(payload: Uint8Array): void;
  terminate?(): void;
};

export interface NodeResponse {
  statusCode: number;
  statusMessage: string;
  rawHeaders: string[];
}

/** Opens a real socket. `showsPings` says that the application's own client can see pings and pongs. */
export type Dial = (url: string, request: Request, showsPings: boolean) => RealSocket;

/** Headers that belong to one handshake. They are not passed on, as each side writes its own. */
export const HANDSHAKE_HEADER = /^(host|connection|upgrade|sec-websocket-.*)$/i;

/** Whether the class is our fake or our stand-in for `ws`, neither of which reaches a real server. */
function isFake(Class: typeof WebSocket): boolean {
  return 'emitMessage' in (Class.prototype ?? {});
}

function findWs(): typeof WebSocket | undefined {
  const Ws = optionalPackage<typeof WebSocket>('ws');
  // Under jsdom, the name `ws` may resolve to that package's stub for browsers, which has no `send`.
  return Ws?.prototype?.send && !isFake(Ws) ? Ws : undefined;
}

/** From version 28, jsdom's class fires the global `Event`, which Vitest has replaced with one that it refuses. */
function isBrokenJsdom(global: Partial<Global>): boolean {
  const version = Number(/jsdom\/(\d+)/.exec(global.navigator?.userAgent ?? '')?.[1]);
  return version >= 28 && '__vitest_worker__' in globalThis;
}

/** The way to a real server: the class that the fake replaced, or else `ws`. */
export function findDial(installation: Installation): Dial {
  const { global } = installation;
  const { fakeClass } = installation.setup;
  // The Playwright entry patches no global of this process, so Node's own class is still there.
  const NodeClass =
    global === globalThis || fakeClass.Real ? undefined : (globalThis as Partial<Global>).WebSocket;
  // `ws` is preferred to Node's class because it is closer to a browser: Node's drops a text's leading BOM.
  const DefaultClass =
    (isBrokenJsdom(global) ? undefined : fakeClass.Real) ?? findWs() ?? NodeClass;
  if (typeof DefaultClass !== 'function' || isFake(DefaultClass)) {
    throw usageErrorIn(
      'relay()',
      "there is no working WebSocket to dial with, as in Node 20 and in Vitest's jsdom. Install the package 'ws', and do not map it to the stand-in.",
    );
  }

  /** Each class takes the request's headers in its own way, if it takes them at all. */
  const construct: Dial = (url, request, showsPings) => {
    // Only `ws` passes on what a Node client can see: pings, pongs and the response's headers.
    const Real = showsPings ? (findWs() ?? DefaultClass) : DefaultClass;
    const protocols = [...request.protocols];
    const headers = Object.fromEntries(
      Object.entries(request.headers ?? {}).filter(([name]) => !HANDSHAKE_HEADER.test(name)),
    );
    const hasHeaders = Object.keys(headers).length > 0;
    if (Real === fakeClass.Real) {
      const second = hasHeaders && takesInit(fakeClass) ? { protocols, headers } : protocols;
      return constructReal(fakeClass, [url, second]);
    }
    if (Real === NodeClass && hasHeaders) {
      return Reflect.construct(Real, [url, { protocols, headers }]);
    }
    return Reflect.construct(Real, [url, protocols, { headers, autoPong: !showsPings }]);
  };

  return (url, request, showsPings) => {
    // jsdom's class is built on `ws` too, and the option `node: true` would intercept its request.
    const stopLettingThrough = installation.letThrough(toHttpAddress(url)!);
    const socket = construct(url, request, showsPings);
    for (const type of ['open', 'error']) socket.addEventListener(type, stopLettingThrough);
    return socket;
  };
}
