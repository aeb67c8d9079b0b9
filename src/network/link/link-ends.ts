// What a link knows of the code at its two ends.

/** An event on its way to the application. Calling it delivers the event. */
export interface Delivery {
  (): void;
  /** Whether the event comes in the same task as the one before, as in one read from a TCP socket. */
  isJoined?: boolean;
  /** The message that the event brings, if it brings one. */
  content?: unknown;
}

/** The application's end, which takes the deliveries. */
export interface Receiver {
  /** A delivery's latency has passed. This is called inside a timer of the test's clock. */
  onDelayedArrival(): void;
  /** The deliveries that a silence has held can be taken now. */
  onSilenceEnd(): void;
}

/** A server that reads at its own pace. */
export interface Reader {
  /** Whether the server takes all that has arrived in one task. */
  readonly isStream?: boolean;
  /** Whether the server is not reading now, so that the application's bytes have to wait. */
  isBehind(): boolean;
}

/** A client that keeps its own account of the bytes that have left. */
export interface Sender {
  /** So many bytes have left. If `stranded` is true, those that are waiting never will. */
  settled?(stranded: boolean, bytes: number): void;
  /** The link has begun, or has ceased, to keep the application's bytes back. */
  held?(isHeld: boolean): void;
}
