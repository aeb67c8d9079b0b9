import { tagOf } from '../../base/bytes.js';
import { checkValue } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import { nodeGlobal, nodeModule } from '../../base/node-module.js';
import { currentInstallation } from '../../installation/current.js';
import { importAfresh } from '../../platform/node/modules/import-afresh.js';

const CALL = 'freshImport()';

/**
 * Imports a module again, with every module of the same package that it loads. Use it in the start
 * function of `serveApp()`, so that a crash loses the state in those modules. Other packages are
 * loaded once, and keep their state.
 *
 * `url` is a `file:` URL or an absolute path, of an ES module or of CommonJS. In Jest and Vitest,
 * use the runner's `resetModules()` instead.
 *
 * @example
 * serveApp('https://example.test', () => freshImport(new URL('./server.js', import.meta.url)));
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- As for `import()` of a computed name.
export async function freshImport<Exports = any>(url: string | URL): Promise<Exports> {
  checkHasNodesLoader();
  const { loaded, exports } = importAfresh(toFileUrl(url));
  // Neither `flushServersAsync()` nor virtual time may go on while the files are read.
  void currentInstallation()?.network.scheduler.waitFor(loaded);
  return exports as Promise<Exports>;
}

/** Jest runs each test file in a realm of its own, with its own loader. A browser has no such loader at all. */
function checkHasNodesLoader(): void {
  if (nodeGlobal('Object') === Object) return;
  throw usageErrorIn(
    CALL,
    'it needs the module loader of Node 20.16 or later, which this test does not run on. In Jest, begin ' +
      'start with jest.resetModules(), and then require the server. In Vitest, use vi.resetModules().',
  );
}

function toFileUrl(given: unknown): string {
  const { realpathSync } = nodeModule<typeof import('node:fs')>('node:fs')!;
  const { isAbsolute } = nodeModule<typeof import('node:path')>('node:path')!;
  const { fileURLToPath, pathToFileURL } = nodeModule<typeof import('node:url')>('node:url')!;
  const text = (tagOf(given) === 'URL' ? String(given) : given) as string;
  checkValue(CALL, 'the URL', text, [
    "a file: URL or an absolute path, such as new URL('./server.js', import.meta.url), " +
      "import.meta.resolve('a-package') or require.resolve('./server.js')",
    (value) => typeof value === 'string' && (value.startsWith('file:') || isAbsolute(value)),
  ]);
  try {
    // Node knows a module by its real path, so the package's folder has to be found by that too.
    return pathToFileURL(realpathSync(isAbsolute(text) ? text : fileURLToPath(text))).href;
  } catch {
    throw usageErrorIn(
      CALL,
      `there is no file at ${text}. Give its full name, with the extension.`,
    );
  }
}
