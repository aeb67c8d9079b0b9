import { concatBytes } from '../../base/concat-bytes.js';
import type { ResponseHead, StreamedExchange } from './request.js';

/** For a client that takes a response only whole, and has the cookies and the redirects itself. */
export function bufferedExchange(
  payload: unknown,
  respond: (head: ResponseHead, body: Uint8Array) => void,
  fail: () => void,
): StreamedExchange {
  const chunks: Uint8Array[] = [];
  let head: ResponseHead;
  return {
    payload,
    cookies: false,
    redirect: 'manual',
    redirects: 0,
    begin: (given) => void (head = given),
    write: (bytes) => void chunks.push(bytes),
    end: () => respond(head, concatBytes(chunks)),
    fail,
  };
}
