// Turns the body that the application has given into bytes, and writes those to a request:
// https://fetch.spec.whatwg.org/#concept-bodyinit-extract
import { isBlob, isBytes, readBlob, tagOf, viewOf } from '../../base/bytes.js';
import { concatBytes } from '../../base/concat-bytes.js';
import type { Global } from '../../base/global.js';
import { isThenable, whenReady } from '../../base/thenable.js';
import { nodeBuffer } from '../../platform/node/client/frames.js';

type Part = Uint8Array | Blob;

export interface RequestBody {
  readonly type?: string;
  /** Its bytes, or else a stream, which can be read only once. */
  readonly content: Uint8Array | Promise<Uint8Array> | AsyncIterable<Uint8Array>;
}

const BOUNDARY = '----ws-double-form-7MA4YWxkTrZu0gW';

const encode = (text: string): Uint8Array => nodeBuffer().Buffer.from(text);
const quote = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;

export function toRequestBody(given: unknown, global: Global): RequestBody | undefined {
  if (given == null) return undefined;
  if (isThenable(given)) {
    return { content: Promise.resolve(given as Promise<ArrayBuffer>).then(viewOf) };
  }
  if (isBytes(given)) return fromParts([viewOf(given).slice()], undefined, global);
  if (isBlob(given)) return fromParts([given], given.type || undefined, global);
  if (Symbol.asyncIterator in Object(given)) {
    return { content: given as AsyncIterable<Uint8Array> };
  }
  // By name, since happy-dom's classes have no tag.
  const kind = `${tagOf(given)} ${given.constructor?.name}`;
  if (kind.includes('FormData')) {
    const type = `multipart/form-data; boundary=${BOUNDARY}`;
    return fromParts(toMultipart(given as FormData), type, global);
  }
  const type = kind.includes('URLSearchParams')
    ? 'application/x-www-form-urlencoded'
    : 'text/plain';
  return fromParts([encode(String(given))], `${type};charset=UTF-8`, global);
}

export function isStreamed({ content }: RequestBody): boolean {
  return Symbol.asyncIterator in content;
}

/** Writes the body, and ends the request. `onSent` hears of a body that is not a stream. */
export async function writeBody(
  request: import('node:http').ClientRequest,
  body: RequestBody,
  onSent: (length: number) => void,
): Promise<void> {
  const { Buffer } = nodeBuffer();
  if (!isStreamed(body)) {
    await whenReady(body.content as Uint8Array, (bytes) => {
      request.setHeader('content-length', bytes.length);
      request.end(Buffer.from(bytes), () => onSent(bytes.length));
    });
    return;
  }
  request.setHeader('transfer-encoding', 'chunked');
  for await (const chunk of body.content as AsyncIterable<Uint8Array>) {
    if (request.destroyed) return;
    const hasRoom = request.write(Buffer.from(chunk));
    if (!hasRoom) await new Promise((resolve) => request.once('drain', resolve));
  }
  request.end();
}

function fromParts(parts: Part[], type: string | undefined, global: Global): RequestBody {
  if (parts.every(isBytes)) return { type, content: concatBytes(parts as Uint8Array[]) };
  const read = parts.map(async (it) => (isBlob(it) ? viewOf(await readBlob(it, global)) : it));
  return { type, content: Promise.all(read).then(concatBytes) };
}

function toMultipart(form: FormData): Part[] {
  const parts: Part[] = [];
  form.forEach((value, name) => {
    const start = `--${BOUNDARY}\r\nContent-Disposition: form-data; name=${quote(name)}`;
    if (typeof value === 'string') {
      parts.push(encode(`${start}\r\n\r\n${value.replace(/\r\n?|\n/g, '\r\n')}\r\n`));
    } else {
      const type = value.type || 'application/octet-stream';
      const head = `${start}; filename=${quote(value.name ?? 'blob')}\r\nContent-Type: ${type}\r\n\r\n`;
      parts.push(encode(head), value, encode('\r\n'));
    }
  });
  return [...parts, encode(`--${BOUNDARY}--\r\n`)];
}
