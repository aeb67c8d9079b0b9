/** A `*` anywhere, or a `#` or `>` that is a whole segment. */
const WILDCARD = /\*|(?<=^|[./])[#>](?=$|[./])/;
/** What needs translating: a wildcard for many segments with its separator, a `*`, or punctuation. */
const TOKEN = /[./]?(?:\*\*|(?<=^|[./])[#>](?=$|[./]))|\*|[^\w]/g;

/**
 * The wildcards of the common brokers together: `*` within one segment, and for any number of them
 * Spring's `**`, RabbitMQ's `#` and ActiveMQ's `>`. Returns nothing for a plain destination.
 */
function compileWildcards(destination: string): RegExp | undefined {
  if (!WILDCARD.test(destination)) return undefined;
  const source = destination.replace(TOKEN, (token, at: number) => {
    if (token === '*') {
      const isDotted = destination[at - 1] === '.' || destination[at + 1] === '.';
      return isDotted ? '[^/.]*' : '[^/]*';
    }
    // A `#` or `>` inside a segment is punctuation like any other.
    const isPunctuation = !WILDCARD.test(token) || (token.length === 1 && destination.length > 1);
    if (isPunctuation) return `\\${token}`;
    // Any number of segments includes none, and then the separator before them is absent too.
    return /^[./]/.test(token) ? `(?:\\${token[0]}.*)?` : '.*';
  });
  return new RegExp(`^${source}$`, 's');
}

/** Values by destination, where finding those for a message does not visit the others. */
export class ByDestination<T> {
  readonly #exact = new Map<string, Set<T>>();
  readonly #withWildcards = new Map<T, RegExp>();

  add(destination: string, value: T): void {
    const wildcards = compileWildcards(destination);
    if (wildcards) this.#withWildcards.set(value, wildcards);
    else this.#exact.set(destination, (this.#exact.get(destination) ?? new Set<T>()).add(value));
  }

  delete(destination: string, value: T): void {
    this.#withWildcards.delete(value);
    this.#exact.get(destination)?.delete(value);
  }

  /** The values whose destinations take this one: exact matches first, then those with wildcards. */
  find(destination: string): T[] {
    const found = [...(this.#exact.get(destination) ?? [])];
    for (const [value, wildcards] of this.#withWildcards) {
      if (wildcards.test(destination)) found.push(value);
    }
    return found;
  }
}
