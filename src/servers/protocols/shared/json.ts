import { isObject, parseJson, type JsonObject } from '../../../base/json.js';
import { Malformed } from './malformed.js';

/** Reads a frame that must be a JSON object, and throws `Malformed` for any other. */
export function parseObject(frame: string | Uint8Array): JsonObject {
  if (typeof frame !== 'string') throw new Malformed('it is binary, where JSON text is expected');
  const value = parseJson(frame);
  if (value === undefined) throw new Malformed('it is not JSON');
  if (isObject(value)) return value;
  throw new Malformed('it is not a JSON object');
}
