const WILDCARD = /\*|(?<=^|[./])[#>](?=$|[./])/;
const TOKEN = /[./]?(?:\*\*|(?<=^|[./])[#>](?=$|[./]))|\*|[^\w]/g;

/**
 * The wildcards of the common brokers together: `*` within one segment, and for any number of them
 * Spring's `**`, RabbitMQ's `#` and ActiveMQ's `>`. Nothing for a plain destination.
 */
function compileWildcards(destination: string): RegExp | undefined {
  if (!WILDCARD.test(destination)) return undefined;
  const source = destination.replace(TOKEN, (token, at: number) => {
    if (token === '*') {
      const isDotted = destination[at - 1] === '.' || destination[at + 1] === '.';
      return isDotted ? '[^/.]*' : '[^/]*';
    }
    if (!WILDCARD.test(token) || (token.length === 1 && destination.length > 1)) {
      return `\\${token}`;
    }
    return /^[./]/.test(token) ? `(?:\\${token[0]}.*)?` : '.*';
  });
  return new RegExp(`^${source}$`, 's');
}

/** Values by destination, where finding those for a message does not visit the others. */
export class ByDestination<T> {
  readonly #exact = new Map<string, Set<T>>();
  readonly #wild = new Map<T, RegExp>();

  add(destination: string, value: T): void {
    const wildcards = compileWildcards(destination);
    if (wildcards) this.#wild.set(value, wildcards);
    else this.#exact.set(destination, (this.#exact.get(destination) ?? new Set<T>()).add(value));
  }

  delete(destination: string, value: T): void {
    this.#wild.delete(value);
    this.#exact.get(destination)?.delete(value);
  }

  find(destination: string): T[] {
    const found = [...(this.#exact.get(destination) ?? [])];
    for (const [value, wildcards] of this.#wild) if (wildcards.test(destination)) found.push(value);
    return found;
  }
}
