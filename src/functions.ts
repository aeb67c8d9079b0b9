import * as api from './index.js';

/** The public functions as one object, for `jasmine.ws()` and the page's `WsDouble`. */
export const functions = { ...api };
