/** First in, first out, at a constant cost: `Array#shift` copies a long array. */
export class Queue<T> {
  #items: (T | undefined)[] = [];
  #head = 0;
  #end = 0;

  get size(): number {
    return this.#end - this.#head;
  }

  push(item: T): void {
    this.#items[this.#end++] = item;
  }

  at(index: number): T | undefined {
    return this.#items[this.#head + index];
  }

  includes(item: T): boolean {
    return this.#items.includes(item, this.#head);
  }

  list(): T[] {
    return this.#items.slice(this.#head, this.#end) as T[];
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head++] = undefined;
    // A short array is used again, as most queues are empty most of the time.
    if (this.size === 0 && this.#head > 16) this.clear();
    else if (this.size === 0) this.#head = this.#end = 0;
    return item;
  }

  /** The first that passes. Those before it are dropped. */
  firstThat(isLive: (item: T) => boolean): T | undefined {
    while (this.size > 0 && !isLive(this.at(0)!)) this.shift();
    return this.at(0);
  }

  /** Takes these out, and gives them in order. */
  remove(isChosen: (item: T) => boolean): T[] {
    const [chosen, kept]: [T[], T[]] = [[], []];
    for (let index = 0; index < this.size; index++) {
      const item = this.at(index)!;
      (isChosen(item) ? chosen : kept).push(item);
    }
    this.#items = kept;
    this.#end = kept.length;
    this.#head = 0;
    return chosen;
  }

  clear(): void {
    if (this.#end > 0) this.#items = [];
    this.#head = this.#end = 0;
  }
}
