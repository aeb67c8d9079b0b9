import { nodeModule } from '../../../base/node-module.js';
import { readShared, writeShared } from '../../../base/shared.js';
import { runOn } from '../../../network/current-host.js';
import { asyncHooks } from '../follow-hosts.js';

type Resolved = { url: string };
type NextResolve = (specifier: string, context: object) => Resolved | Promise<Resolved>;

interface ModuleApi {
  register(url: string): void;
  /** From Node 22.15. These hooks need no thread of their own. */
  registerHooks?(hooks: { resolve: typeof resolve }): void;
}

interface HookState {
  /** Node references the thread of its hooks while an import waits for it. */
  thread?: { hasRef?(): boolean };
}

export function toDataUrl(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** The query names the import, and the package to which `resolve()` is to pass the query on. */
export function withFreshQuery(fileUrl: string, packageRoot: string, number: number): string {
  const { URL } = nodeModule<typeof import('node:url')>('node:url')!;
  const url = new URL(fileUrl);
  url.searchParams.set('fresh-import', `${number}.${packageRoot.length}`);
  return url.href;
}

/** This function may be sent to another thread as text, so it uses nothing from outside itself. */
function resolve(
  specifier: string,
  context: { parentURL?: string },
  next: NextResolve,
): Resolved | Promise<Resolved> {
  const result = next(specifier, context);
  const parent = context.parentURL ?? '';
  const [, mark, rootLength] = /^file:.*[?&]fresh-import=(\d+\.(\d+))/.exec(parent) ?? [];
  if (!mark) return result;

  const root = parent.slice(0, Number(rootLength));
  const passOn = (resolved: Resolved): Resolved => {
    const isInPackage =
      resolved.url.startsWith(root) && !resolved.url.includes('/node_modules/', root.length - 1);
    if (!isInPackage) return resolved;
    const url = new URL(resolved.url);
    url.searchParams.set('fresh-import', mark);
    return { ...resolved, url: url.href };
  };
  return 'then' in result ? result.then(passOn) : passOn(result);
}

/** Node cannot take a hook back, so this one stays. It changes only the imports of a module with our query. */
export function registerResolveHook(): void {
  const shared = writeShared<{ resolveHook: HookState }>();
  if (shared.resolveHook) return;
  const state: HookState = {};
  shared.resolveHook = state;

  const modules = nodeModule<ModuleApi>('node:module')!;
  if (modules.registerHooks) return modules.registerHooks({ resolve });
  const watch = asyncHooks()?.createHook({
    init(_, type, __, resource): void {
      if (type === 'WORKER') state.thread = resource;
    },
  });
  watch?.enable();
  try {
    // Outside the server, which would otherwise own the thread.
    runOn(undefined, () => modules.register(toDataUrl(`export const resolve = ${resolve};`)));
  } finally {
    watch?.disable();
  }
}

/** Once our hook has a thread, every `import()` passes through that, where no async hook can see it. */
export function isImportWaitingForHook(): boolean {
  return !!readShared<{ resolveHook: HookState }>()?.resolveHook?.thread?.hasRef?.();
}
