import { adapterHooks } from '../installation/adapter-hooks.js';

interface Expect {
  extend(matchers: object): void;
}

/**
 * Adds matchers to Jest's `expect`, which does not exist yet in `setupFiles`. Requiring the `expect`
 * package there would load a second copy of it for every test file, so this waits for Jest's own,
 * and then calls `onReady`.
 */
export function extendExpect(matchers: object, onReady?: () => void): void {
  const runtime = globalThis as {
    expect?: Partial<Expect>;
    Bun?: { jest(file: string): { expect: Expect } };
  };
  // Bun hands `expect` to test files alone, and has no such global.
  const ready = runtime.expect ?? runtime.Bun?.jest('ws-double').expect;
  const state = adapterHooks();
  function extend(expect: Partial<Expect> | undefined): void {
    if (!expect?.extend) return;
    state.onInstall = undefined;
    expect.extend(matchers);
    onReady?.();
  }
  if (ready?.extend) return extend(ready);

  if (!ready) {
    Object.defineProperty(globalThis, 'expect', {
      configurable: true,
      set(value: Expect) {
        Object.defineProperty(globalThis, 'expect', { value, writable: true, enumerable: true });
        extend(value);
      },
    });
  }

  // With `injectGlobals: false` the global never comes. Jest answers for `@jest/globals` itself, with
  // no package to resolve, but only once tests run.
  state.onInstall = (): void => {
    if (typeof require === 'function' && process.env.JEST_WORKER_ID) {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- it must be late, and synchronous
      extend((require('@jest/globals') as { expect?: Expect }).expect);
    }
  };
  if (ready) state.onInstall();
}
