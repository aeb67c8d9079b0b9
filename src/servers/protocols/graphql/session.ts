// https://github.com/enisdenjo/graphql-ws/blob/master/PROTOCOL.md
import type { JsonObject } from '../../../base/json.js';
import { INTERNAL_ERROR, NO_STATUS } from '../shared/close-codes.js';
import { parseObject } from '../shared/json.js';
import { Malformed } from '../shared/malformed.js';
import type { Peer, Session } from '../shared/peer.js';
import type { AuthorizeResult } from '../shared/verdict.js';
import {
  createOperation,
  type GraphqlOperation,
  type OperationContext,
  type RunningOperation,
} from './operation.js';
import { CURRENT_SUBPROTOCOL, LEGACY_SUBPROTOCOL, MESSAGE_TYPES } from './subprotocols.js';

const FORBIDDEN = 4403;

/** One client of a GraphQL server. */
export interface GraphqlClient {
  /** The payload of its `connection_init`. Typed as present, but undefined if it sent none. */
  readonly connectionParams: Record<string, unknown>;
  /** Its operations so far, oldest first. */
  operations(): GraphqlOperation[];
}

/** What a session needs from its server. */
export interface SessionContext extends OperationContext {
  authorize(params: JsonObject): AuthorizeResult;
  ackPayload(params: JsonObject): unknown;
  /** Called once `authorize` has accepted the client. */
  addClient(session: GraphqlSession, client: GraphqlClient): void;
  removeClient(session: GraphqlSession): void;
  startOperation(operation: GraphqlOperation, peer: Peer): unknown;
}

/** Reads the messages of one client, in either subprotocol. */
export class GraphqlSession implements Session {
  readonly #peer: Peer;
  readonly #context: SessionContext;
  readonly #isLegacy: boolean;
  readonly #types: (typeof MESSAGE_TYPES)[typeof CURRENT_SUBPROTOCOL];
  readonly #operationsById = new Map<unknown, RunningOperation>();
  #received: GraphqlOperation[] = [];
  #hasReceivedInit = false;
  /** Set when the server acknowledges the client. */
  #client: GraphqlClient | undefined;

  constructor(peer: Peer, context: SessionContext) {
    this.#peer = peer;
    this.#context = context;
    this.#isLegacy = peer.connection.protocol === LEGACY_SUBPROTOCOL;
    this.#types = MESSAGE_TYPES[this.#isLegacy ? LEGACY_SUBPROTOCOL : CURRENT_SUBPROTOCOL];
  }

  get connectedClient(): GraphqlClient | undefined {
    return this.#peer.isOpen ? this.#client : undefined;
  }

  clearReceived(): void {
    this.#received = [];
  }

  closed(): void {
    this.#context.removeClient(this);
  }

  read(frame: string | Uint8Array): unknown {
    const { type, id, payload } = parseObject(frame);
    if (type === 'connection_init') return this.#initialise((payload ?? undefined) as JsonObject);
    if (type === this.#types.start) return this.#startOperation(id, payload);
    if (type === this.#types.stop) return this.#stopOperation(id);
    if (this.#isLegacy) {
      if (type === 'connection_terminate') return this.#peer.hangUp(NO_STATUS);
    } else {
      if (type === 'ping') return this.#write({ type: 'pong', payload });
      if (type === 'pong') return undefined;
    }
    throw new Malformed(`its type is none that a ${this.#peer.connection.protocol} client sends`);
  }

  #initialise(params: JsonObject): unknown {
    if (this.#hasReceivedInit) throw new Malformed('it is a second connection_init');
    this.#hasReceivedInit = true;
    return this.#peer.afterAuthorize(this.#context.authorize(params), (refusal) => {
      if (refusal) this.#refuse(refusal);
      else this.#acknowledge(params);
    });
  }

  #refuse({ message }: Error): void {
    this.#context.core.note(() => `connection_init, refused: ${message}`);
    if (this.#isLegacy) {
      this.#write({ type: 'connection_error', payload: { message } });
      this.#peer.hangUp(INTERNAL_ERROR);
    } else {
      this.#peer.hangUp(FORBIDDEN, 'Forbidden');
    }
  }

  #acknowledge(connectionParams: JsonObject): void {
    const { core } = this.#context;
    core.note(() => 'connection_init');
    const payload = this.#context.ackPayload(connectionParams);
    const operations = (): GraphqlOperation[] => {
      core.takeIn();
      return [...this.#received];
    };
    this.#client = { connectionParams, operations };
    this.#context.addClient(this, this.#client);
    this.#write({ type: 'connection_ack', payload });
  }

  #startOperation(id: unknown, request: unknown): unknown {
    this.#checkId(id);
    if (!this.#hasReceivedInit) throw new Malformed('it comes before connection_init');
    // In the legacy subprotocol, an operation replaces an earlier one with its id.
    const earlier = this.#operationsById.get(id);
    if (earlier && !earlier.operation.completed && !this.#isLegacy) {
      throw new Malformed('its id is in use');
    }
    const resultHeader = { id, type: this.#types.result };
    const running = createOperation(this.#context, this.#peer, resultHeader, request);
    earlier?.unsubscribe();
    this.#operationsById.set(id, running);
    this.#received.push(running.operation);
    return this.#context.startOperation(running.operation, this.#peer);
  }

  #stopOperation(id: unknown): void {
    this.#checkId(id);
    this.#operationsById.get(id)?.unsubscribe();
  }

  #checkId(id: unknown): void {
    const isValid = typeof id === 'string' || (this.#isLegacy && typeof id === 'number');
    if (!isValid) throw new Malformed('it has no id');
  }

  #write(message: JsonObject): void {
    this.#peer.write(JSON.stringify(message));
  }
}
