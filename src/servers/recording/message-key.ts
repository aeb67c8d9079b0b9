// What makes a live message the same as a recorded one.
import { isObject, parseJson } from '../../base/json.js';
import { toOctets } from '../../base/octets.js';

/** Socket.IO puts digits before its JSON, and SignalR a separator after it. */
const FRAMED_JSON = /^(\d{0,20}-?(?:\/[^,]*,\d{0,20})?)([[{].*[\]}])(\W?)$/s;

export interface Parsed {
  readonly value: unknown;
  /** The message with another value in place of that one. */
  write(value: unknown): string;
}

export function parseMessage(data: string | Uint8Array): Parsed | undefined {
  if (typeof data !== 'string') return undefined;
  const [, before = '', json = data, after = ''] = FRAMED_JSON.exec(data) ?? [];
  const value = parseJson(json);
  return value === undefined
    ? undefined
    : { value, write: (other) => before + JSON.stringify(other) + after };
}

export interface Keyed {
  /** Equal for equal messages, whatever their key order and their ids. */
  readonly key: string;
  /** The field and the value of each id, in the order of the key. */
  readonly ids: [field: string, value: unknown][];
}

export function keyOf(data: string | Uint8Array, idFields: ReadonlySet<string>): Keyed {
  const ids: Keyed['ids'] = [];
  if (typeof data !== 'string') return { key: `bytes ${toOctets(data)}`, ids };
  function normalise(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(normalise);
    if (!isObject(value)) return value;
    return Object.fromEntries(
      Object.keys(value)
        .sort()
        .map((name) => {
          if (!idFields.has(name)) return [name, normalise(value[name])];
          ids.push([name, value[name]]);
          return [name, null];
        }),
    );
  }
  const parsed = parseMessage(data);
  if (!parsed) return { key: `text ${data}`, ids };
  const key = parsed.write(normalise(parsed.value));
  // A parsed number has lost the digits that tell two such ids apart.
  const longNumbers =
    ids.length === 0 && /\d{16}/.test(key) ? data.match(/\d{16,}/g)?.sort() : undefined;
  return { key: `json ${key} ${longNumbers ?? ''}`, ids };
}

/** A name and a JSON scalar, or else any string, which is passed over whole. */
const MEMBER = /("[^"\\]*(?:\\.[^"\\]*)*")(?:(\s*:\s*)("[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*))?/g;

/** Calls back for each id in a message, and puts in what it returns. All else stays as it is written. */
export function replaceIds(
  text: string,
  idFields: ReadonlySet<string>,
  replace: (field: string, value: unknown) => unknown,
): string {
  return text.replace(MEMBER, (whole, name: string, colon?: string, value?: string) => {
    const field = value === undefined ? undefined : (parseJson(name) as string);
    const other =
      field !== undefined && idFields.has(field) ? replace(field, parseJson(value)) : undefined;
    return other === undefined ? whole : name + colon + JSON.stringify(other);
  });
}
