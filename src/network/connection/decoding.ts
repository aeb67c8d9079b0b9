// What a message means, by a connection's codec or by the option `decode`.
import { isBytes } from '../../base/bytes.js';
import { parseJson } from '../../base/json.js';
import { copyForDecoder, tryDecoding, type Decoded } from './codec.js';
import type { Connection } from './connection.js';
import type { MessageData } from './public-types.js';

/** A message as a hook or `nextMessage()` gives it. Only a codec changes that, and `decode` does not. */
export function readMessage({ codec }: Connection, data: MessageData): unknown {
  return codec ? codec.read(data) : data;
}

/** Whether the test has given anything that reads this connection's binary messages. */
export function decodesBinary({ codec, network }: Connection): boolean {
  return codec ? !codec.isJson : network.options.decode !== undefined;
}

/** Decodes a message for a matcher or a report. A codec goes before the option `decode`. */
export function decodeMessage({ codec, network, client }: Connection, data: MessageData): Decoded {
  if (codec) return codec.decode(data);
  if (!isBytes(data)) return undefined;
  return tryDecoding(() => network.options.decode?.(copyForDecoder(data), client.socket));
}

/** What a message is compared as: its decoded value, or else its text parsed as JSON, or else undefined. */
export function valueOf(connection: Connection, data: MessageData): unknown {
  const decoded = decodeMessage(connection, data);
  return decoded && 'value' in decoded ? decoded.value : parseJson(data);
}
