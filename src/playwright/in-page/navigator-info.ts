import type { NavigatorInfo } from '../wire.js';

/** These are read before the application's code runs: a page can redefine `navigator`, but that changes no header. */
export const NAVIGATOR_INFO: NavigatorInfo = {
  userAgent: navigator.userAgent,
  languages: [...navigator.languages],
};
