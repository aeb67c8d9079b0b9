/** Holds items so that the one with the greatest `worth` can be taken quickly. */
export class MaxHeap<Item extends { readonly worth: number }> {
  /** Each item is worth at least as much as those at twice its index plus one and plus two. */
  readonly #items: Item[] = [];

  get size(): number {
    return this.#items.length;
  }

  get top(): Item | undefined {
    return this.#items[0];
  }

  push(item: Item): void {
    const items = this.#items;
    let index = items.length;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (items[parent]!.worth >= item.worth) break;
      items[index] = items[parent]!;
      index = parent;
    }
    items[index] = item;
  }

  /** The heap must not be empty. */
  pop(): Item {
    const items = this.#items;
    const top = items[0]!;
    const last = items.pop()!;
    if (items.length === 0) return top;
    let index = 0;
    for (let child = 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && items[child + 1]!.worth > items[child]!.worth) child++;
      if (items[child]!.worth <= last.worth) break;
      items[index] = items[child]!;
      index = child;
    }
    items[index] = last;
    return top;
  }

  /** Empties the heap, and returns its items in no special order. */
  takeAll(): Item[] {
    return this.#items.splice(0);
  }
}
