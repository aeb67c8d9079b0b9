import type { Undo } from '../../../base/disposer.js';
import { nodeModule } from '../../../base/node-module.js';

type Modules = Map<string, NodeJS.Module>;

/** The CommonJS modules of one package, as one fresh import has loaded them. */
export class CommonJsCache {
  readonly #nodeCache = nodeModule<{ _cache: Record<string, NodeJS.Module> }>('node:module')!
    ._cache;
  readonly #rootPath: string;
  #modules: Modules = new Map();
  #isActive = false;

  constructor(packageRootUrl: string) {
    const { fileURLToPath } = nodeModule<typeof import('node:url')>('node:url')!;
    this.#rootPath = fileURLToPath(packageRootUrl);
  }

  /** Puts these modules into Node's cache in place of the package's others, until the undo. */
  activate(): Undo {
    if (this.#isActive) return () => {};
    this.#isActive = true;
    const others = this.#swap(this.#modules);
    return () => {
      const known = this.#modules;
      this.#isActive = false;
      this.#modules = this.#swap(others);
      for (const [path, module] of this.#modules) {
        if (!known.has(path)) this.#catchLateRequires(module);
      }
    };
  }

  /** A `require()` inside a function runs after the import, and is to get the same copies. */
  #catchLateRequires(module: NodeJS.Module): void {
    const { require } = module;
    module.require = (id: string): unknown => {
      const deactivate = this.activate();
      try {
        return require.call(module, id);
      } finally {
        deactivate();
      }
    };
  }

  /** Returns the modules that it has taken out of Node's cache. */
  #swap(incoming: Modules): Modules {
    const cache = this.#nodeCache;
    const outgoing: Modules = new Map();
    for (const path of Object.keys(cache).filter((each) => this.#isInPackage(each))) {
      outgoing.set(path, cache[path]!);
      delete cache[path];
    }
    for (const [path, module] of incoming) cache[path] = module;
    return outgoing;
  }

  /** A native addon cannot be loaded twice. */
  #isInPackage(path: string): boolean {
    if (!path.startsWith(this.#rootPath) || path.endsWith('.node')) return false;
    return !/(^|[\\/])node_modules[\\/]/.test(path.slice(this.#rootPath.length));
  }
}
