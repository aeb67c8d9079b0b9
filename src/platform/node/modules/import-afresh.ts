// platform/node/modules/ loads a module and the rest of its package anew, past Node's two caches.
// An ES module is cached by its URL, so a hook gives each a new query. CommonJS gets a cache of its own.
import { combineUndos } from '../../../base/disposer.js';
import { parseJson } from '../../../base/json.js';
import { inMicrotask } from '../../../base/microtasks.js';
import { nodeModule } from '../../../base/node-module.js';
import { writeShared } from '../../../base/shared.js';
import { listenToChannels } from '../diagnostics-channels.js';
import { CommonJsCache } from './commonjs-cache.js';
import { registerResolveHook, toDataUrl, withFreshQuery } from './resolve-hook.js';

const LOADED_CHANNEL = 'ws-double:modules-loaded';

interface FreshImports {
  count: number;
  /** Resolves when the newest import has given Node's CommonJS cache back. */
  lastLoaded: Promise<void>;
}

export interface FreshImport {
  /** Resolves when all files have been read, and the modules have run as far as their first `await`. */
  readonly loaded: Promise<void>;
  readonly exports: Promise<unknown>;
}

export function importAfresh(fileUrl: string): FreshImport {
  const imports = (writeShared<{ freshImports: FreshImports }>().freshImports ??= {
    count: 0,
    lastLoaded: Promise.resolve(),
  });
  imports.count++;
  const number = imports.count;
  const root = packageRootOf(fileUrl);
  registerResolveHook();

  let markLoaded!: () => void;
  const loaded = new Promise<void>((resolve) => {
    markLoaded = resolve;
  });
  // Imports take turns, since each needs Node's one CommonJS cache for itself.
  const exports = imports.lastLoaded.then(async () => {
    const finish = combineUndos([
      markLoaded,
      new CommonJsCache(root).activate(),
      listenToChannels({ [LOADED_CHANNEL]: () => inMicrotask(finish) }),
    ]);
    try {
      const wrapper = wrapperModule(withFreshQuery(fileUrl, root, number), number);
      return (await import(/* @vite-ignore */ /* webpackIgnore: true */ wrapper)).default;
    } finally {
      finish();
    }
  });
  imports.lastLoaded = loaded;
  return { loaded, exports };
}

/**
 * Node reads every file of an import before it runs the first. So a module that stands before the user's
 * can announce that the reading is over.
 */
function wrapperModule(url: string, number: number): string {
  const announcer = toDataUrl(
    `import { channel } from 'node:diagnostics_channel'; channel('${LOADED_CHANNEL}').publish(${number});`,
  );
  return toDataUrl(
    `import ${JSON.stringify(announcer)}; export * as default from ${JSON.stringify(url)};`,
  );
}

/** The folder of the nearest package.json that has a name. One without, as in `dist/`, only sets a type. */
function packageRootOf(fileUrl: string): string {
  const { existsSync, readFileSync } = nodeModule<typeof import('node:fs')>('node:fs')!;
  const { URL } = nodeModule<typeof import('node:url')>('node:url')!;
  let unnamed: string | undefined;
  let folder = new URL('./', fileUrl).href;
  for (;;) {
    const manifest = new URL('package.json', folder);
    if (existsSync(manifest)) {
      if ('name' in Object(parseJson(readFileSync(manifest, 'utf8')))) return folder;
      unnamed = folder;
    }
    const parent = new URL('../', folder).href;
    if (parent === folder || parent.endsWith('/node_modules/')) return unnamed ?? folder;
    folder = parent;
  }
}
