/** Where a message or a control frame ends, in the bytes that the application has sent. */
export type Mark = number;

/** The arithmetic of `bufferedAmount`: how much the application has sent, and how much has left. */
export class SendBuffer {
  #written = 0;
  #through = 0;
  #stuck = 0;

  get amount(): number {
    return this.waiting + this.#stuck;
  }

  /** The bytes that can still leave. */
  get waiting(): number {
    return this.#written - Math.floor(this.#through);
  }

  get written(): number {
    return this.#written;
  }

  add(size: number): void {
    this.#written += size;
  }

  /** Bytes that will never leave are counted for ever. */
  addUnsent(size: number): void {
    this.#stuck += size;
  }

  /** For what was added last. A ping or a close counts no bytes, yet takes room after those before it. */
  markOf(size: number): Mark {
    return size > 0 ? this.#written : this.#written + 0.5;
  }

  hasLeft(mark: Mark): boolean {
    return mark <= this.#through;
  }

  /** Whether bytes before this mark are still here. */
  isBehindBytes(mark: Mark): boolean {
    return Math.floor(mark) > this.#through;
  }

  letThrough(bytes: number): void {
    this.#through = Math.min(Math.floor(this.#through) + bytes, this.#written + 0.5);
  }

  drain(): void {
    this.#through = this.#written;
  }

  strand(): void {
    this.#stuck += this.waiting;
    this.drain();
  }
}
