import { nodeModule } from '../../base/node-module.js';

/** A package of the user's, or nothing if it is not installed. A bundler does not see this as an import. */
export function optionalPackage<Exports>(name: string): Exports | undefined {
  const createRequire = nodeModule<typeof import('node:module')>('node:module')?.createRequire;
  // Jest's own `require` comes first: it has the copy that the test sees.
  const loaders = [
    () => (typeof require === 'function' ? require : createRequire?.(import.meta.url)),
    () => createRequire?.(`${process.cwd()}/package.json`),
  ];
  for (const findLoader of loaders) {
    try {
      const found = findLoader()?.(name) as Exports | undefined;
      if (found) return found;
    } catch {
      // The package is not installed where this loader looks.
    }
  }
  return undefined;
}
