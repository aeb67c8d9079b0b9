// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/HubProtocol.md
import type { JsonObject } from '../../../base/json.js';
import { parseObject } from '../shared/json.js';
import { Malformed } from '../shared/malformed.js';

// The values of a message's `type`.
export const INVOCATION = 1;
export const STREAM_ITEM = 2;
export const COMPLETION = 3;
export const STREAM_INVOCATION = 4;
export const CANCEL_INVOCATION = 5;
export const PING = 6;
export const CLOSE = 7;

const SEPARATOR = '\x1e';

/** A frame may hold several messages, each of which ends with the separator. */
export function parseMessages(frame: string | Uint8Array): JsonObject[] {
  if (typeof frame !== 'string') {
    throw new Malformed('it is binary, and only the JSON protocol is served');
  }
  if (!frame.endsWith(SEPARATOR)) throw new Malformed('it does not end with the separator 0x1E');
  return frame.slice(0, -1).split(SEPARATOR).map(parseObject);
}

export function formatMessage(message: JsonObject): string {
  return JSON.stringify(message) + SEPARATOR;
}
