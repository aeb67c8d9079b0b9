// Answers the marked URL that a worker is started on, through Chromium's debugger.
import type { WorkerStart } from '../wire.js';

export interface PausedRequest {
  requestId: string;
  request: { url: string };
}

interface Answer {
  requestId: string;
  responseCode: number;
  responseHeaders: { name: string; value: string }[];
  body: string;
}

export const newMark = (): string =>
  `__wsDoubleWorker${crypto.getRandomValues(new Uint32Array(2)).join('_')}`;

/** The parameters of `Fetch.enable`. */
export const markedRequests = (mark: string): object => ({
  patterns: [{ urlPattern: `*${mark}=*` }],
});

/** The parameters of `Fetch.fulfillRequest`. */
export function answerTo(
  { requestId, request: { url } }: PausedRequest,
  start: WorkerStart,
): Answer {
  const type = { name: 'Content-Type', value: 'text/javascript; charset=utf-8' };
  // A page that is cross-origin isolated starts no worker without it.
  const policy = { name: 'Cross-Origin-Embedder-Policy', value: 'credentialless' };
  return {
    requestId,
    responseCode: 200,
    responseHeaders: url.includes(`${start.mark}=isolated-`) ? [type, policy] : [type],
    body: Buffer.from(workerScript(url, start)).toString('base64'),
  };
}

/** It keeps the path, for relative URLs. */
function workerScript(marked: string, { script, mark }: WorkerStart): string {
  const [, own, kind] = new RegExp(`^(.*)[?&]${mark}=(?:isolated-)?(\\w+)$`).exec(marked) ?? [];
  const url = JSON.stringify(own);
  // Imports are run in order, and before all else.
  if (kind === 'module') {
    return `import ${JSON.stringify(marked.replace(/\w+$/, 'first'))}; import ${url};`;
  }
  const first = `${script} Object.defineProperty(self, 'location', { value: new URL(${url} + location.hash) });`;
  return kind === 'first' ? first : `${first} importScripts(${url});`;
}
