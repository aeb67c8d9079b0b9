import { usageError } from '../../base/errors.js';

export function notProvided(name: string, remedy: string): Error {
  return usageError(
    `'ws-double/ws' stands in for the client of 'ws', and has no ${name}. ${remedy}`,
  );
}

/** Not provided: throws. The test is the server. */
export class WebSocketServer {
  constructor(options?: unknown, callback?: unknown);
  constructor() {
    throw notProvided('WebSocketServer', "Call serve(), or do not map 'ws' in this test.");
  }
}

/** Not provided: throws. */
export function createWebSocketStream(socket?: unknown, options?: unknown): never;
export function createWebSocketStream(): never {
  throw notProvided(
    'createWebSocketStream()',
    "Call install({ node: true }), and do not map 'ws'.",
  );
}
