import { Malformed } from './malformed.js';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parseObject(frame: string | Uint8Array): JsonObject {
  if (typeof frame !== 'string') throw new Malformed('it is binary, where JSON text is expected');
  let value: unknown;
  try {
    value = JSON.parse(frame);
  } catch {
    throw new Malformed('it is not JSON');
  }
  if (isObject(value)) return value;
  throw new Malformed('it is not a JSON object');
}
