import { usageError } from '../base/errors.js';
import type { InstallOptions } from '../installation/install-options.js';
import type { UrlPattern } from '../network/url-pattern.js';
import { script } from './script-text.js';

/** The script for each document and worker. `only` goes into it, since a constructor cannot wait to ask. */
export function initScript(only: InstallOptions['only'], workerMark: string | undefined): string {
  const patterns = only === undefined ? 'undefined' : `[${[only].flat().map(toSource).join()}]`;
  const workers = workerMark
    ? `{ script: '(' + boot + ')();', mark: '${workerMark}' }`
    : 'undefined';
  return `(function boot() { ${script}; inPage.start(${patterns}, ${workers}); })();`;
}

function toSource(pattern: UrlPattern): string {
  if (typeof pattern === 'string') return JSON.stringify(pattern);
  if (typeof pattern !== 'function') {
    return `new RegExp(${JSON.stringify(pattern.source)}, ${JSON.stringify(pattern.flags)})`;
  }
  let problem: unknown;
  // The second form is for a method.
  for (const source of [`(${pattern})`, `Object.values({ ${pattern} })[0]`]) {
    try {
      new Function(`return ${source}`)()(new URL('wss://example.test/'));
      return source;
    } catch (error) {
      if (!(problem instanceof ReferenceError)) problem = error;
    }
  }
  throw usageError(
    `webSockets.only: a function runs in the page, and this one cannot (${String(problem)}). ` +
      'Let it use nothing but its URL, or give a string or a RegExp.',
    TypeError,
  );
}
