// What a document or a worker and the test's process tell each other. Each numbers its own sockets
// and requests. Bytes go as base64.
import type { CloseDetails } from '../network/connection/public-types.js';

export type ToNode =
  | [
      type: 'connect',
      id: number,
      href: string,
      typed: string,
      protocols: readonly string[],
      origin: string,
    ]
  | [type: 'text' | 'bytes', id: number, data: string]
  | [type: 'close', id: number, code: number, reason: string]
  | [type: 'listeners', id: number, all: string[], added: string[]]
  | [
      type: 'http',
      id: number,
      method: string,
      url: string,
      headers: Record<string, string>,
      body: string,
    ]
  | [type: 'abort' | 'synced', id: number]
  | [type: 'real' | 'stream', href: string];

export type ToPage =
  | [type: 'open', id: number, protocol: string, extensions: string]
  | [type: 'text' | 'bytes', id: number, data: string]
  | [type: 'end', id: number, details: CloseDetails, fault: string | null, hold: boolean]
  | [type: 'stall', id: number, stalled: boolean]
  | [type: 'through', id: number, bytes: number]
  | [type: 'respond', id: number, status: number, body: string, contentType: string]
  | [type: 'fail' | 'pass' | 'dial' | 'sync', id: number];

/**
 * The one call between them, with JSON both ways. The page always has one pending, and the test's
 * process ends it when it has something to say: so a round trip is one call, and no step in a report.
 */
export type Exchange = (realm: string, batch: string) => Promise<string>;

export const BINDING = '__wsDoubleExchange';

/** How the workers of a context are started on our script. */
export interface WorkerStart {
  script: string;
  /** The query parameter on a worker's URL that asks for it. Each context has its own. */
  mark: string;
}
