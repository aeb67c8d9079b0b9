/** The arithmetic of `bufferedAmount`. */
export class SendBuffer {
  /** Called when what was buffered has left, or never will. */
  onSettled: ((stranded: boolean) => void) | undefined;
  onStall: ((stalled: boolean) => void) | undefined;
  /** For a relay: whether the bytes are still on their way to the real server. */
  isHeld: (() => boolean) | undefined;
  #draining = 0;
  #stuck = 0;
  #stalled = false;
  #scheduled = false;

  get amount(): number {
    return this.#draining + this.#stuck;
  }

  get stalled(): boolean {
    return this.#stalled;
  }

  add(size: number): void {
    this.#draining += size;
    if (this.#scheduled) return;
    this.#scheduled = true;
    // A promise, because fake clocks take over `queueMicrotask`.
    void Promise.resolve().then(() => {
      this.#scheduled = false;
      this.drain();
    });
  }

  /** Bytes that will never leave are counted for ever. */
  addUnsent(size: number): void {
    this.#stuck += size;
  }

  drain(): void {
    if (this.#stalled || this.isHeld?.()) return;
    this.#draining = 0;
    this.onSettled?.(false);
  }

  stall(): void {
    this.#stalled = true;
    this.onStall?.(true);
  }

  resume(): void {
    this.#stalled = false;
    this.onStall?.(false);
    this.drain();
  }

  /** A close frame goes after the data, so only an unclean close strands what a stall held back. */
  close(wasClean: boolean): void {
    const stranded = this.#stalled && !wasClean;
    if (stranded) this.#stuck += this.#draining;
    this.#draining = 0;
    this.onSettled?.(stranded);
  }
}
