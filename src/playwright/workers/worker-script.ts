// A dedicated worker is started on its own URL with a mark added, such as `/w.js?<mark>=classic`: see
// in-page/worker-start.ts. This file answers that URL, with a script that runs ours and then the worker's.
// The path stays the same, so that the worker's relative URLs still work.
import type { WorkerStart } from '../wire.js';
import type { PausedRequest } from './devtools.js';

const CONTENT_TYPE = { name: 'Content-Type', value: 'text/javascript; charset=utf-8' };
/** A page that is cross-origin isolated starts no worker without this header. */
const EMBEDDER_POLICY = { name: 'Cross-Origin-Embedder-Policy', value: 'credentialless' };

/** The parameters of `Fetch.enable` that pause the requests with this mark. */
export function markedRequests(mark: string): object {
  return { patterns: [{ urlPattern: `*${mark}=*` }] };
}

/** The parameters of `Fetch.fulfillRequest` for such a request. */
export function responseTo({ requestId, request }: PausedRequest, start: WorkerStart): object {
  const isIsolated = request.url.includes(`${start.mark}=isolated-`);
  return {
    requestId,
    responseCode: 200,
    responseHeaders: isIsolated ? [CONTENT_TYPE, EMBEDDER_POLICY] : [CONTENT_TYPE],
    body: Buffer.from(scriptFor(request.url, start)).toString('base64'),
  };
}

/** The mark's value is `classic` or `module`, or `prelude` for the part of a module worker that is ours. */
function scriptFor(markedUrl: string, { script, mark }: WorkerStart): string {
  const [, ownUrl, kind] =
    new RegExp(`^(.*)[?&]${mark}=(?:isolated-)?(\\w+)$`).exec(markedUrl) ?? [];
  const quotedUrl = JSON.stringify(ownUrl);
  if (kind === 'module') {
    // A module's imports run before its own code, so ours has to be an import too, and the first.
    const preludeUrl = markedUrl.replace(/module$/, 'prelude');
    return `import ${JSON.stringify(preludeUrl)}; import ${quotedUrl};`;
  }
  const hideMark = `Object.defineProperty(self, 'location', { value: new URL(${quotedUrl} + location.hash) });`;
  const prelude = `${script} ${hideMark}`;
  return kind === 'prelude' ? prelude : `${prelude} importScripts(${quotedUrl});`;
}
