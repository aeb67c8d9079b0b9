/** One thing that happened on an HTTP exchange. The data is bytes as on the wire, as text where they are UTF-8. */
export type ExchangeEntry =
  | { type: 'connect' }
  | { type: 'sent' | 'received'; data: string | Uint8Array }
  /** Something in front of the server has answered in its place, as a proxy does. */
  | { type: 'refusal'; status: number }
  /** The client has closed its end: having read the whole response, or giving up. */
  | { type: 'hang-up'; isComplete: boolean }
  /** The client has learnt that the exchange is over. */
  | { type: 'end'; isComplete: boolean };

/** A line that a report shows of an exchange, in place of its bytes. */
export interface ExchangeLine {
  readonly type: 'request' | 'answer' | 'failed';
  readonly text: string;
  /** The index of the entry whose time it has. */
  readonly index: number;
  readonly status?: number;
}
