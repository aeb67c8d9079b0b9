// What makes a live message the same as a recorded one.
import { isObject, parseJson } from '../../base/json.js';
import { toOctets } from '../../base/octets.js';

/**
 * JSON inside a protocol's framing. Captures a prefix such as Socket.IO's `42/chat,7`, the array or
 * object, and a closing separator such as SignalR's.
 */
const FRAMED_JSON = /^(\d{0,20}-?(?:\/[^,]*,\d{0,20})?)([[{].*[\]}])(\W?)$/s;

/** More digits in a row than a JavaScript number is sure to hold exactly. */
const LONG_NUMBER = /\d{16,}/g;

/**
 * A JSON string, with the colon and the string or number that follow if it names such a member.
 * Captures those three. Matching every string whole keeps its content from being taken for a member.
 */
const STRING_OR_MEMBER =
  /("[^"\\]*(?:\\.[^"\\]*)*")(?:(\s*:\s*)("[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*))?/g;

export interface ParsedMessage {
  readonly value: unknown;
  /** Writes another value in the same framing. */
  write(value: unknown): string;
}

/** Returns undefined unless the message is JSON, with or without framing. */
export function parseMessage(data: string | Uint8Array): ParsedMessage | undefined {
  if (typeof data !== 'string') return undefined;
  const [, before = '', json = data, after = ''] = FRAMED_JSON.exec(data) ?? [];
  const value = parseJson(json);
  if (value === undefined) return undefined;
  return { value, write: (other) => before + JSON.stringify(other) + after };
}

/** A member of a message whose name is listed in the option `ids`. */
export interface Id {
  readonly field: string;
  readonly value: unknown;
}

export interface KeyAndIds {
  /** The same for equal messages, whatever the order of their members and the values of their ids. */
  readonly key: string;
  /** The message's ids, in the order in which their fields appear in the key. */
  readonly ids: Id[];
}

export function keyOf(data: string | Uint8Array, idFields: ReadonlySet<string>): KeyAndIds {
  if (typeof data !== 'string') return { key: `bytes ${toOctets(data)}`, ids: [] };
  const parsed = parseMessage(data);
  if (!parsed) return { key: `text ${data}`, ids: [] };

  const ids: Id[] = [];
  const json = parsed.write(normalise(parsed.value, idFields, ids));
  // Parsing rounds a long number, so its digits as written are added to tell such messages apart.
  const needsDigits = ids.length === 0 && json.search(LONG_NUMBER) >= 0;
  const digits = needsDigits ? data.match(LONG_NUMBER)?.sort().join() : undefined;
  return { key: `json ${json} ${digits ?? ''}`, ids };
}

/** Copies a JSON value with its members sorted and its ids set to null. Adds those ids to `foundIds`. */
function normalise(value: unknown, idFields: ReadonlySet<string>, foundIds: Id[]): unknown {
  if (Array.isArray(value)) return value.map((item) => normalise(item, idFields, foundIds));
  if (!isObject(value)) return value;
  const members: [string, unknown][] = [];
  for (const name of Object.keys(value).sort()) {
    if (idFields.has(name)) {
      foundIds.push({ field: name, value: value[name] });
      members.push([name, null]);
    } else {
      members.push([name, normalise(value[name], idFields, foundIds)]);
    }
  }
  return Object.fromEntries(members);
}

/** Replaces each id in a message with what `replace` returns, unless that is undefined. All else stays as written. */
export function replaceIds(
  text: string,
  idFields: ReadonlySet<string>,
  replace: (id: Id) => unknown,
): string {
  return text.replace(STRING_OR_MEMBER, (whole, name: string, colon?: string, value?: string) => {
    if (value === undefined) return whole;
    const field = parseJson(name) as string;
    if (!idFields.has(field)) return whole;
    const replacement = replace({ field, value: parseJson(value) });
    return replacement === undefined ? whole : name + colon + JSON.stringify(replacement);
  });
}
