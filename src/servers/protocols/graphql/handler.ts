import { tagOf } from '../../../base/bytes.js';
import { preview } from '../../../base/preview.js';
import type { Transport } from '../shared/transport.js';
import { isSubscription, nameOf } from './document.js';
import type { GraphqlOperation } from './operation.js';

/** Calls a handler of `on()`, and sends what it returns, if that is a result. */
export function runHandler(
  handler: ((operation: GraphqlOperation) => unknown) | undefined,
  operation: GraphqlOperation,
  transport: Transport,
): unknown {
  const writesBefore = transport.writeCount;
  return transport.after(handler?.(operation), (returned) => {
    if (!looksLikeAnswer(returned) || returned === operation || operation.completed) return;
    if ('data' in returned || 'errors' in returned) {
      operation.next(returned as object);
      if (!isSubscription(operation)) operation.complete();
    } else if (transport.writeCount === writesBefore) {
      console.warn(
        `ws-double: on(${preview(nameOf(operation))}): the handler returned ${preview(returned)}, which is ` +
          'not a GraphQL result and was not sent. Return { data } or { errors }, or call operation.next().',
      );
    }
  });
}

/** An arrow function returns its last value by chance, such as a count or a timer. That is no answer. */
function looksLikeAnswer(value: unknown): value is object {
  return isPlainObject(value) || Symbol.asyncIterator in Object(value);
}

/** The prototype is not compared with `Object.prototype`, as the value may be from another realm. */
function isPlainObject(value: unknown): boolean {
  if (tagOf(value) !== 'Object') return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype !== null && Object.getPrototypeOf(prototype) === null;
}
