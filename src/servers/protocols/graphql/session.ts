import type { JsonObject } from '../../../base/json.js';
import { parseObject } from '../shared/json.js';
import { Malformed } from '../shared/malformed.js';
import type { Peer, Session } from '../shared/peer.js';
import type { Verdict } from '../shared/verdict.js';
import { createOperation, type GraphqlOperation, type OperationHost } from './operation.js';

/** The older subprotocol is called `graphql-ws`, yet the package of that name speaks the newer. */
export const DIALECTS = {
  'graphql-transport-ws': { begin: 'subscribe', end: 'complete', result: 'next' },
  'graphql-ws': { begin: 'start', end: 'stop', result: 'data' },
};

/** One client of a GraphQL server. */
export interface GraphqlClient {
  /** The payload of its `connection_init`. Typed as present, but undefined if it sent none. */
  readonly connectionParams: Record<string, unknown>;
  /** Its operations so far, oldest first. */
  operations(): GraphqlOperation[];
}

/** What a session needs from its server. */
export interface GraphqlHost extends OperationHost {
  authorize(params: JsonObject): Verdict;
  ackPayload(params: JsonObject): unknown;
  /** After `authorize` has let the client in. Returns what to call at its end. */
  enter(session: GraphqlSession, client: GraphqlClient): () => void;
  begin(operation: GraphqlOperation, peer: Peer): unknown;
}

/** One client of either subprotocol. */
export class GraphqlSession implements Session {
  log: GraphqlOperation[] = [];
  readonly #peer: Peer;
  readonly #host: GraphqlHost;
  readonly #isLegacy: boolean;
  readonly #operations = new Map<unknown, ReturnType<typeof createOperation>>();
  #initialised = false;
  #client: GraphqlClient | undefined;
  #exit: (() => void) | undefined;

  constructor(peer: Peer, host: GraphqlHost) {
    this.#peer = peer;
    this.#host = host;
    this.#isLegacy = peer.connection.protocol === 'graphql-ws';
  }

  get connectedClient(): GraphqlClient | undefined {
    return this.#peer.isOpen ? this.#client : undefined;
  }

  closed(): void {
    this.#exit?.();
  }

  read(frame: string | Uint8Array): unknown {
    const { type, id, payload } = parseObject(frame);
    const { begin, end, result } = DIALECTS[this.#isLegacy ? 'graphql-ws' : 'graphql-transport-ws'];
    if (type === 'connection_init') return this.#initialise((payload ?? undefined) as JsonObject);
    if (this.#isLegacy) {
      if (type === 'connection_terminate') return this.#peer.hangUp(1005);
    } else {
      if (type === 'ping') return this.#write({ type: 'pong', payload });
      if (type === 'pong') return undefined;
    }
    if (type !== begin && type !== end) {
      throw new Malformed(`its type is none that a ${this.#peer.connection.protocol} client sends`);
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
    const begun = createOperation(this.#host, this.#peer, { id, type: result }, payload);
    known?.unsubscribe();
    this.#operations.set(id, begun);
    this.log.push(begun.operation);
    return this.#host.begin(begun.operation, this.#peer);
  }

  #initialise(params: JsonObject): unknown {
    if (this.#initialised) throw new Malformed('it is a second connection_init');
    this.#initialised = true;
    return this.#peer.decide(this.#host.authorize(params), (refusal) => {
      this.#host.host.note(
        () => `connection_init${refusal ? `, refused: ${refusal.message}` : ''}`,
      );
      if (!refusal) return this.#admit(params);
      if (!this.#isLegacy) return this.#peer.hangUp(4403, 'Forbidden');
      this.#write({ type: 'connection_error', payload: { message: refusal.message } });
      this.#peer.hangUp(1011);
    });
  }

  #admit(connectionParams: JsonObject): void {
    const payload = this.#host.ackPayload(connectionParams);
    const operations = (): GraphqlOperation[] => {
      this.#host.host.takeIn();
      return [...this.log];
    };
    this.#client = { connectionParams, operations };
    this.#exit = this.#host.enter(this, this.#client);
    this.#write({ type: 'connection_ack', payload });
  }

  #write(message: JsonObject): void {
    this.#peer.write(JSON.stringify(message));
  }
}
