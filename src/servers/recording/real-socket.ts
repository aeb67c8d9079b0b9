import { usageErrorIn } from '../../base/errors.js';
import type { Global } from '../../base/global.js';
import { optionalPackage } from '../../platform/node/optional-package.js';
import type { Request } from '../../network/connection/ports.js';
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

export type Dial = (url: string, request: Request, showsPings: boolean) => RealSocket;

/** They belong to one handshake, and the real client writes its own. */
export const OWN_HEADERS = /^(host|connection|upgrade|sec-websocket-.*)$/i;

function findWs(): typeof WebSocket | undefined {
  const Ws = optionalPackage<typeof WebSocket>('ws');
  // Under jsdom its name may lead to a stub.
  return Ws?.prototype?.send && !('emitMessage' in Ws.prototype) ? Ws : undefined;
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
  // The Playwright entry patches no global of this process.
  const Own =
    global === globalThis || fakeClass.Real ? undefined : (globalThis as Partial<Global>).WebSocket;
  // There `ws` goes first, as the nearer to a browser: Node's class drops a text's leading BOM.
  const Usual = (isBrokenJsdom(global) ? undefined : fakeClass.Real) ?? findWs() ?? Own;
  if (typeof Usual !== 'function' || 'emitMessage' in (Usual.prototype ?? {})) {
    throw usageErrorIn(
      'relay()',
      "there is no working WebSocket to dial with, as in Node 20 and in Vitest's jsdom. Install the package 'ws', and do not map it to the stand-in.",
    );
  }

  return (url, { protocols, headers = {} }, showsPings) => {
    // Only `ws` passes on what a Node client can see: pings, pongs and the response's headers.
    const Real = (showsPings && findWs()) || Usual;
    const passed = Object.fromEntries(
      Object.entries(headers).filter(([name]) => !OWN_HEADERS.test(name)),
    );
    const hasHeaders = Object.keys(passed).length > 0;
    const asNode = { protocols, headers: passed };
    // jsdom's class is built on `ws` too, and `node: true` would catch that.
    const withdraw = installation.letThrough(toHttpAddress(url)!);
    const socket: RealSocket =
      Real === fakeClass.Real
        ? constructReal(fakeClass, [
            url,
            hasHeaders && takesInit(fakeClass) ? asNode : [...protocols],
          ])
        : Reflect.construct(
            Real,
            hasHeaders && Real === Own
              ? [url, asNode]
              : [url, [...protocols], { headers: passed, autoPong: !showsPings }],
          );
    for (const type of ['open', 'error']) socket.addEventListener(type, withdraw);
    return socket;
  };
}
