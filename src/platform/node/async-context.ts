import { nodeModule } from '../../base/node-module.js';

/** Runs code with the `AsyncLocalStorage` stores that were current when the context was captured. */
export interface AsyncContext {
  runInAsyncScope<T>(action: () => T): T;
}

let Context: (new (type: string) => AsyncContext) | undefined;

export function captureAsyncContext(): AsyncContext {
  const { AsyncResource } = nodeModule<typeof import('node:async_hooks')>('node:async_hooks')!;
  // The class is defined at its first use, since its base class exists only in Node.
  Context ??= class extends AsyncResource {
    /** Jest's `--detectOpenHandles` reports each resource that does not deny being a handle. */
    hasRef(): boolean {
      return false;
    }
  };
  return new Context('ws-double.context');
}
