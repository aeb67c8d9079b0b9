import { usageError } from '../base/errors.js';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlPattern } from '../network/url-pattern.js';
import { script } from './script-text.js';

/**
 * The script that runs first in each document and worker. The option `only` is written into it, since
 * `new WebSocket()` cannot wait to ask the test's process. `workerMark` is given where workers can be reached.
 */
export function initScript(only: InstallOptions['only'], workerMark: string | undefined): string {
  const patterns = only === undefined ? 'undefined' : `[${[only].flat().map(toSource).join()}]`;
  // The function `boot` hands on its own source, so that a worker can start further workers in the same way.
  const workers = workerMark
    ? `{ script: '(' + boot + ')();', mark: '${workerMark}' }`
    : 'undefined';
  return `(function boot() { ${script}; inPage.start(${patterns}, ${workers}); })();`;
}

function toSource(pattern: UrlPattern): string {
  if (typeof pattern === 'string') return JSON.stringify(pattern);
  if (typeof pattern === 'function') return functionToSource(String(pattern));
  return `new RegExp(${JSON.stringify(pattern.source)}, ${JSON.stringify(pattern.flags)})`;
}

/** Calls the function once away from its scope, to find out early whether it needs anything from there. */
function functionToSource(text: string): string {
  const asExpression = `(${text})`;
  const asMethod = `Object.values({ ${text} })[0]`;
  let problem: unknown;
  for (const source of [asExpression, asMethod]) {
    try {
      new Function(`return ${source}`)()(new URL('wss://example.test/'));
      return source;
    } catch (error) {
      // A missing variable tells the user more than the syntax error of the form that does not fit.
      if (!(problem instanceof ReferenceError)) problem = error;
    }
  }
  throw usageError(
    `webSockets.only: a function runs in the page, and this one cannot (${String(problem)}). ` +
      'Let it use nothing but its URL, or give a string or a RegExp.',
    TypeError,
  );
}
