import {
  connections,
  flushServers,
  flushServersAsync,
  install,
  reset,
  serve,
  uninstall,
  withMock,
} from './index.js';

/** The public functions as one object, for `jasmine.ws()` and the page's `WsDouble`. */
export const functions = {
  connections,
  flushServers,
  flushServersAsync,
  install,
  reset,
  serve,
  uninstall,
  withMock,
};
