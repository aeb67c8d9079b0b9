import { tagOf } from '../../../base/bytes.js';
import { preview } from '../../../base/preview.js';
import type { Peer } from '../shared/peer.js';
import { isSubscription, nameOf, type GraphqlOperation } from './operation.js';

/** Calls a handler of `on()`, and sends what it returns, if that is a result. */
export function runHandler(
  handler: ((operation: GraphqlOperation) => unknown) | undefined,
  operation: GraphqlOperation,
  peer: Peer,
): unknown {
  const told = peer.written;
  return peer.after(handler?.(operation), (returned) => {
    // An arrow function returns its last value by chance, such as a count, a timer or the operation.
    const isMeant = isPlainObject(returned) || Symbol.asyncIterator in Object(returned);
    if (!isMeant || returned === operation || operation.completed) return;
    if ('data' in (returned as object) || 'errors' in (returned as object)) {
      operation.next(returned as object);
      if (!isSubscription(operation)) operation.complete();
    } else if (peer.written === told) {
      console.warn(
        `ws-double: on(${preview(nameOf(operation))}): the handler returned ${preview(returned)}, which is ` +
          'no result and was not sent. Return { data } or { errors }, or call operation.next().',
      );
    }
  });
}

const isPlainObject = (value: unknown): boolean =>
  tagOf(value) === 'Object' && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? {}) === null;
