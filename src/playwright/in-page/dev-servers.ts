import type { Address } from '../../network/address.js';

const RELOAD_PATH = /\/(_next\/(webpack-)?hmr|ng-cli-ws|sockjs-node|rsbuild-hmr)(\/|$)/;

/** Whether a socket that is being made is a dev server's, for reloading the page. */
export function isReloadSocket({ pathname }: Address, protocols: readonly string[] = []): boolean {
  if (RELOAD_PATH.test(pathname) || protocols.some((name) => /^vite-(hmr|ping)$/.test(name))) {
    return true;
  }
  if (pathname !== '/ws') return false;
  // Applications use webpack's path too, so only the caller tells.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 50;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /webpack-dev-server|WebSocketClient[^]*initSocket/.test(stack);
}
