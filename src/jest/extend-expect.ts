import { adapterHooks } from '../installation/adapter-hooks.js';

interface Expect {
  extend(matchers: object): void;
}

/**
 * Adds matchers to Jest's `expect`, which does not exist yet in `setupFiles`. Requiring the `expect`
 * package there would load a second copy of it for every test file, so this function waits for Jest's own,
 * and then calls `onReady`.
 */
export function extendExpect(matchers: object, onReady?: () => void): void {
  const runtime = globalThis as {
    expect?: Partial<Expect>;
    Bun?: { jest(file: string): { expect: Expect } };
  };
  // Bun hands `expect` to test files alone, and has no such global.
  const existing = runtime.expect ?? runtime.Bun?.jest('ws-double').expect;
  const hooks = adapterHooks();

  function extend(expect: Partial<Expect> | undefined): void {
    if (!expect?.extend) return;
    hooks.onInstall = undefined;
    expect.extend(matchers);
    onReady?.();
  }

  if (existing?.extend) {
    extend(existing);
    return;
  }
  // With `injectGlobals: false` the global never comes, so the first `install()` asks Jest for its `expect`.
  hooks.onInstall = (): void => extend(requireJestExpect());
  // A global `expect` with no `extend` is another library's, so Jest's own has loaded already.
  if (existing) hooks.onInstall();
  else whenGlobalExpectIsSet(extend);
}

function whenGlobalExpectIsSet(listener: (expect: Expect) => void): void {
  Object.defineProperty(globalThis, 'expect', {
    configurable: true,
    set(value: Expect) {
      Object.defineProperty(globalThis, 'expect', { value, writable: true, enumerable: true });
      listener(value);
    },
  });
}

/** Jest provides `@jest/globals` itself, with no package to resolve, but only once tests are running. */
function requireJestExpect(): Expect | undefined {
  if (typeof require !== 'function' || !process.env.JEST_WORKER_ID) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the import must be late, and synchronous
  return (require('@jest/globals') as { expect?: Expect }).expect;
}
