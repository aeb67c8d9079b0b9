import { WORKER_MARK } from './wire.js';

/** What to answer to the marked URL that a worker was started on. It keeps the path, for relative URLs. */
export function workerScript(marked: string, script: string): string {
  const [, own, kind] =
    new RegExp(`^(.*)[?&]${WORKER_MARK}=(?:isolated-)?(\\w+)$`).exec(marked) ?? [];
  const url = JSON.stringify(own);
  // Imports are run in order, and before all else.
  if (kind === 'module') {
    return `import ${JSON.stringify(marked.replace(/\w+$/, 'first'))}; import ${url};`;
  }
  const first = `${script} Object.defineProperty(self, 'location', { value: new URL(${url} + location.hash) });`;
  return kind === 'first' ? first : `${first} importScripts(${url});`;
}

export function workerHeaders(marked: string): { name: string; value: string }[] {
  const type = { name: 'Content-Type', value: 'text/javascript; charset=utf-8' };
  // A page that is cross-origin isolated starts no worker without it.
  const policy = { name: 'Cross-Origin-Embedder-Policy', value: 'credentialless' };
  return marked.includes(`${WORKER_MARK}=isolated-`) ? [type, policy] : [type];
}
