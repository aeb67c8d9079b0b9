type Runtime = { process?: { getBuiltinModule?(id: string): unknown } };

const loaded: Record<string, unknown> = {};

/** One of Node's own modules, with no import for a bundler to trip on. Nothing in a browser. */
export function nodeModule<Module>(id: `node:${string}`): Module | undefined {
  return (loaded[id] ??= (globalThis as Runtime).process?.getBuiltinModule?.(id)) as
    Module | undefined;
}

let process: NodeJS.Process | undefined;

/** The `process` that Node's own code sees. Jest gives tests a copy, whose `nextTick` may be faked. */
export function realProcess(): NodeJS.Process | undefined {
  const vm = nodeModule<typeof import('node:vm')>('node:vm');
  return (process ??= vm?.runInThisContext('globalThis.process'));
}
