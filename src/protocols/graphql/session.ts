import type { JsonObject } from '../../base/json.js';
import { parseObject } from '../common/json.js';
import { Malformed } from '../common/malformed.js';
import type { Peer, Session } from '../common/peer.js';
import type { Verdict } from '../common/verdict.js';
import { createOperation, type GraphqlOperation } from './operation.js';

/** The older subprotocol is called `graphql-ws`, yet the package of that name speaks the newer. */
export const DIALECTS = {
  'graphql-transport-ws': { begin: 'subscribe', end: 'complete', result: 'next' },
  'graphql-ws': { begin: 'start', end: 'stop', result: 'data' },
};

export interface GraphqlHost {
  authorize(params: JsonObject): Verdict;
  begin(operation: GraphqlOperation): void;
}

/** One client of either subprotocol. */
export class GraphqlSession implements Session {
  readonly #peer: Peer;
  readonly #host: GraphqlHost;
  readonly #isLegacy: boolean;
  readonly #operations = new Map<unknown, ReturnType<typeof createOperation>>();
  #initialised = false;

  constructor(peer: Peer, host: GraphqlHost) {
    this.#peer = peer;
    this.#host = host;
    this.#isLegacy = peer.socket.protocol === 'graphql-ws';
  }

  read(frame: string | Uint8Array): unknown {
    const { type, id, payload } = parseObject(frame);
    const { begin, end, result } = DIALECTS[this.#isLegacy ? 'graphql-ws' : 'graphql-transport-ws'];
    if (type === 'connection_init') return this.#initialise((payload ?? {}) as JsonObject);
    if (this.#isLegacy) {
      if (type === 'connection_terminate') return this.#peer.hangUp(1005);
    } else {
      if (type === 'ping') return this.#write({ type: 'pong', payload });
      if (type === 'pong') return undefined;
    }
    if (type !== begin && type !== end) {
      throw new Malformed(`its type is none that a ${this.#peer.socket.protocol} client sends`);
    }
    if (typeof id !== 'string' && !(this.#isLegacy && typeof id === 'number')) {
      throw new Malformed('it has no id');
    }
    const known = this.#operations.get(id);
    if (type === end) return known?.unsubscribe();

    if (!this.#initialised) throw new Malformed('it comes before connection_init');
    if (known && !known.operation.completed && !this.#isLegacy) {
      throw new Malformed('its id is in use');
    }
    const begun = createOperation(this.#peer, id as string, payload, result);
    known?.unsubscribe();
    this.#operations.set(id, begun);
    return this.#host.begin(begun.operation);
  }

  #initialise(params: JsonObject): unknown {
    if (this.#initialised) throw new Malformed('it is a second connection_init');
    this.#initialised = true;
    return this.#peer.decide(this.#host.authorize(params), (refusal) => {
      if (!refusal) return this.#write({ type: 'connection_ack' });
      if (!this.#isLegacy) return this.#peer.hangUp(4403, 'Forbidden');
      this.#write({ type: 'connection_error', payload: { message: refusal.message } });
      this.#peer.hangUp(1011);
    });
  }

  #write(message: JsonObject): void {
    this.#peer.write(JSON.stringify(message));
  }
}
