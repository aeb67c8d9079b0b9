/** First in, first out, at a constant cost: `Array#shift` copies a long array. */
export class Queue<T> {
  #items: (T | undefined)[] = [];
  /** The index of the first item. The slots before it have been emptied by `shift()`. */
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  push(item: T): void {
    this.#items.push(item);
  }

  at(index: number): T | undefined {
    return this.#items[this.#head + index];
  }

  includes(item: T): boolean {
    return this.#items.includes(item, this.#head);
  }

  list(): T[] {
    return this.#items.slice(this.#head) as T[];
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head] = undefined;
    this.#head++;
    if (this.size === 0) this.clear();
    return item;
  }

  /** Returns the first item that is live, which stays in the queue. Drops the items before it. */
  firstThat(isLive: (item: T) => boolean): T | undefined {
    while (this.size > 0 && !isLive(this.at(0)!)) this.shift();
    return this.at(0);
  }

  /** Takes the chosen items out of the queue, and returns them in order. */
  remove(isChosen: (item: T) => boolean): T[] {
    const chosen: T[] = [];
    const kept: T[] = [];
    for (let index = 0; index < this.size; index++) {
      const item = this.at(index)!;
      if (isChosen(item)) chosen.push(item);
      else kept.push(item);
    }
    this.#items = kept;
    this.#head = 0;
    return chosen;
  }

  clear(): void {
    this.#items = [];
    this.#head = 0;
  }
}
