import type { Address } from '../../network/address.js';

/** The paths of Next.js, the Angular CLI, the old webpack client and Rsbuild. */
const RELOAD_PATH = /\/(_next\/(webpack-)?hmr|ng-cli-ws|sockjs-node|rsbuild-hmr)(\/|$)/;

const STACK_FRAMES = 50;

/** Whether a socket that is being made is a dev server's, for reloading the page. */
export function isReloadSocket({ pathname }: Address, protocols: readonly string[] = []): boolean {
  if (RELOAD_PATH.test(pathname) || protocols.some((name) => /^vite-(hmr|ping)$/.test(name))) {
    return true;
  }
  // Applications use webpack's path too, so only the stack can tell whose socket it is.
  return pathname === '/ws' && isCalledByWebpack();
}

function isCalledByWebpack(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = STACK_FRAMES;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /webpack-dev-server|WebSocketClient[^]*initSocket/.test(stack);
}
