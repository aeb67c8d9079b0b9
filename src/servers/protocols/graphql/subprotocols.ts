import { usageErrorIn } from '../../../base/errors.js';
import { maskProtocols } from '../../../base/mask.js';
import type { Connection } from '../../../network/connection/connection.js';

/** What the package graphql-ws speaks. */
export const CURRENT_SUBPROTOCOL = 'graphql-transport-ws';
/** What the package subscriptions-transport-ws speaks, in spite of the name. */
export const LEGACY_SUBPROTOCOL = 'graphql-ws';

/** The types of the messages that start an operation, stop it, and carry its results. */
export const MESSAGE_TYPES = {
  [CURRENT_SUBPROTOCOL]: { start: 'subscribe', stop: 'complete', result: 'next' },
  [LEGACY_SUBPROTOCOL]: { start: 'start', stop: 'stop', result: 'data' },
};

export function isSubprotocol(name: string): boolean {
  return Object.hasOwn(MESSAGE_TYPES, name);
}

/** Accepts a handshake with the first known subprotocol that it offers, or else fails the test. */
export function chooseSubprotocol(call: string, { openHandshake, request }: Connection): void {
  const chosen = request.protocols.find(isSubprotocol);
  if (!chosen) {
    throw usageErrorIn(
      `${call} on ${request.address.href}`,
      `the client offered the subprotocols [${maskProtocols(request.protocols).join(', ')}]. ` +
        `It must offer one of [${Object.keys(MESSAGE_TYPES).join(', ')}].`,
    );
  }
  openHandshake.respondWith({ headers: { 'Sec-WebSocket-Protocol': chosen } });
}
