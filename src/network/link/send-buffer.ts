/** Where a message or a control frame ends, in the bytes that the application has sent. */
export interface Position {
  readonly offset: number;
  /** A ping or a close counts no bytes, yet comes after the bytes up to its offset. */
  readonly isControlFrame: boolean;
}

/** The arithmetic of `bufferedAmount`: how much the application has sent, and how much of that has left. */
export class SendBuffer {
  #written = 0;
  #leftUpTo: Position = { offset: 0, isControlFrame: false };
  /** Bytes that will never leave, which `bufferedAmount` counts for ever. */
  #stranded = 0;

  /** The socket's `bufferedAmount`. */
  get amount(): number {
    return this.waiting + this.#stranded;
  }

  /** The bytes that can still leave. */
  get waiting(): number {
    return this.#written - this.#leftUpTo.offset;
  }

  get written(): number {
    return this.#written;
  }

  add(size: number): void {
    this.#written += size;
  }

  /** Counts bytes that the application has sent after its close began. */
  addUnsent(size: number): void {
    this.#stranded += size;
  }

  /** The position of what was added last, which had this size. */
  positionOfLast(size: number): Position {
    return { offset: this.#written, isControlFrame: size === 0 };
  }

  hasLeft({ offset, isControlFrame }: Position): boolean {
    if (offset !== this.#leftUpTo.offset) return offset < this.#leftUpTo.offset;
    return !isControlFrame || this.#leftUpTo.isControlFrame;
  }

  /** Whether some of the bytes up to this position have not left. */
  holdsBytesBefore({ offset }: Position): boolean {
    return offset > this.#leftUpTo.offset;
  }

  /** Lets so many bytes leave. A control frame behind the last byte leaves only if there is room to spare. */
  letThrough(bytes: number): void {
    const wanted = this.#leftUpTo.offset + bytes;
    const offset = Math.min(wanted, this.#written);
    this.#leftUpTo = { offset, isControlFrame: wanted > offset };
  }

  drain(): void {
    this.#leftUpTo = { offset: this.#written, isControlFrame: false };
  }

  /** Gives up on the bytes that are waiting, which then never leave. */
  strand(): void {
    this.#stranded += this.waiting;
    this.drain();
  }
}
