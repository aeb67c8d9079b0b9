// The entry that replaces the package jest-websocket-mock. Importing it adds its matchers to Jest.
import { usageError } from '../../base/errors.js';
import { optionalPackage } from '../../platform/node/optional-package.js';
import type {
  AsyncConnectionMatchers,
  ConnectionMatchers,
} from '../../assertions/matchers/connection-matchers.js';
import { allMatchers, type ServerMatchers } from '../websocket-mock/matchers.js';

export { WS, WS as default } from '../websocket-mock/ws.js';

declare global {
  namespace jest {
    interface Matchers<R, T = {}>
      extends ServerMatchers<R>, ConnectionMatchers<R>, AsyncConnectionMatchers<Promise<void>> {}
  }
}

type Jest = { expect?: { extend(matchers: object): void } };

const jestExpect =
  (globalThis as unknown as Jest).expect ?? optionalPackage<Jest>('@jest/globals')?.expect;
if (!jestExpect?.extend) {
  throw usageError(
    "'ws-double/jest-websocket-mock' needs Jest's expect. Import it in a test file or in setupFilesAfterEnv.",
  );
}
jestExpect.extend(allMatchers());
