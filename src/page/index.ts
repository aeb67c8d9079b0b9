// The script that a test injects into a real page, such as under Cypress. script.ts is its entry, and
// mws.ts gives it the API of manual-web-socket. This file only hands out the script's text and types.
import type { functions } from '../functions.js';
import type { ManualWebSocket } from './mws.js';
import { script } from './script-text.js';

export type { ConnectionHandle } from './handle.js';
export type { ManualWebSocket } from './mws.js';

/**
 * The text of `dist/ws-double.page.js`, to inject into a page before its own scripts run. It is one
 * line of ASCII, safe in `innerText` and inside a `<script>` tag.
 */
export function getScript(): string {
  return script;
}

type Functions = typeof functions;
type ServeFunction = Functions['serve'];
type ConnectionsFunction = Functions['connections'];

interface PageFunctions extends Omit<Functions, 'serve' | 'connections'> {
  serve: WsDouble.Serve;
  connections: WsDouble.Connections;
}

declare global {
  // A project may load both the ESM and the CommonJS declarations. TypeScript then demands identical
  // types for a global, and cannot see that of two generic functions. Interfaces are merged instead.
  /* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type */
  namespace WsDouble {
    interface Serve extends ServeFunction {}
    interface Connections extends ConnectionsFunction {}
  }
  /* eslint-enable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type */
  /** The page script's API of manual-web-socket. */
  var mws: ManualWebSocket;
  /** The page script's functions of ws-double. */
  var WsDouble: PageFunctions;

  interface Window {
    /** The page script's API of manual-web-socket. */
    mws: ManualWebSocket;
    /** The page script's functions of ws-double. */
    WsDouble: PageFunctions;
  }
}
