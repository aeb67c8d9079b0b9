type Runtime = { process?: { getBuiltinModule?(id: string): unknown } };

const loaded: Record<string, unknown> = {};

/** One of Node's own modules, with no import for a bundler to trip on. Undefined in a browser. */
export function nodeModule<Module>(id: `node:${string}`): Module | undefined {
  loaded[id] ??= (globalThis as Runtime).process?.getBuiltinModule?.(id);
  return loaded[id] as Module | undefined;
}

/** A global as Node's own code sees it, and not as a test's realm has it. Undefined in a browser. */
export function nodeGlobal<Value>(name: string): Value | undefined {
  return nodeModule<typeof import('node:vm')>('node:vm')?.runInThisContext(`globalThis.${name}`);
}

let process: NodeJS.Process | undefined;

/** The `process` that Node's own code sees. Jest gives tests a copy, whose `nextTick` may be faked. */
export function realProcess(): NodeJS.Process | undefined {
  process ??= nodeGlobal('process');
  return process;
}
