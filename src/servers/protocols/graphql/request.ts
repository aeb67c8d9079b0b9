import { isObject, type JsonObject } from '../../../base/json.js';
import { Malformed } from '../shared/malformed.js';

/** The payload of the message that starts an operation. */
export interface GraphqlRequest {
  readonly query: string;
  readonly variables?: JsonObject | null;
  readonly operationName?: string | null;
  readonly extensions?: JsonObject | null;
}

/** Throws `Malformed` for a request that the real server of graphql-ws refuses to read. */
export function readRequest(payload: unknown): GraphqlRequest {
  if (!isObject(payload)) throw new Malformed('it has no query');
  if (typeof payload.query !== 'string') {
    throw new Malformed(
      typeof payload.data === 'string'
        ? "it has no query, but payload.data, as in AWS AppSync's own protocol. For that, use serve() and answer()"
        : 'it has no query',
    );
  }
  checkOptionalObject(payload.variables, 'its variables are no object');
  checkOptionalObject(payload.extensions, 'its extensions are no object');
  if (typeof (payload.operationName ?? '') !== 'string') {
    throw new Malformed('its operationName is no string');
  }
  return payload as unknown as GraphqlRequest;
}

/** Throws `Malformed` with that problem, unless the value is an object, null or missing. */
export function checkOptionalObject(value: unknown, problem: string): void {
  if (!isObject(value ?? {})) throw new Malformed(problem);
}
