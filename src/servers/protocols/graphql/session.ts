// https://github.com/enisdenjo/graphql-ws/blob/master/PROTOCOL.md
import type { JsonObject } from '../../../base/json.js';
import { isThenable } from '../../../base/thenable.js';
import { INTERNAL_ERROR, NO_STATUS } from '../shared/close-codes.js';
import { parseObject } from '../shared/json.js';
import { Malformed } from '../shared/malformed.js';
import type { Transport, Session } from '../shared/transport.js';
import { SimulatedTimeout } from '../shared/timers.js';
import { refusalOf, type AuthorizeResult } from '../shared/authorization.js';
import {
  createOperation,
  type GraphqlOperation,
  type OperationContext,
  type RunningOperation,
} from './operation.js';
import { checkOptionalObject, readRequest } from './request.js';
import { CURRENT_SUBPROTOCOL, LEGACY_SUBPROTOCOL, MESSAGE_TYPES } from './subprotocols.js';

const UNAUTHORIZED = 4401;
const FORBIDDEN = 4403;
const INITIALISATION_TIMEOUT = 4408;

/** The real server's default. The server of the legacy subprotocol waits for ever. */
const INIT_TIMEOUT_MS = 3000;

/** One client of a GraphQL server. */
export interface GraphqlClient {
  /**
   * The payload of the client's `connection_init`. It is `undefined` if the client sent none,
   * although its type does not say so.
   */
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
  startOperation(operation: GraphqlOperation, transport: Transport): unknown;
}

/** Reads the messages of one client, in either subprotocol. */
export class GraphqlSession implements Session {
  readonly #transport: Transport;
  readonly #context: SessionContext;
  readonly #isLegacy: boolean;
  readonly #types: (typeof MESSAGE_TYPES)[typeof CURRENT_SUBPROTOCOL];
  readonly #operationsById = new Map<unknown, RunningOperation>();
  readonly #initTimeout: SimulatedTimeout;
  #received: GraphqlOperation[] = [];
  #hasReceivedInit = false;
  #framesRead = 0;
  /** How many frames the client had sent by the time that an async `authorize` decided. */
  #framesSentBeforeAck = 0;
  /** Set when the server acknowledges the client. */
  #client: GraphqlClient | undefined;

  constructor(transport: Transport, context: SessionContext) {
    this.#transport = transport;
    this.#context = context;
    this.#isLegacy = transport.connection.protocol === LEGACY_SUBPROTOCOL;
    this.#types = MESSAGE_TYPES[this.#isLegacy ? LEGACY_SUBPROTOCOL : CURRENT_SUBPROTOCOL];
    this.#initTimeout = new SimulatedTimeout(context.core, INIT_TIMEOUT_MS, () =>
      this.#close(INITIALISATION_TIMEOUT, 'Connection initialisation timeout'),
    );
    if (!this.#isLegacy) this.#initTimeout.start();
  }

  get connectedClient(): GraphqlClient | undefined {
    return this.#transport.isOpen ? this.#client : undefined;
  }

  clearReceived(): void {
    this.#received = [];
  }

  closed(): void {
    this.#initTimeout.cancel();
    this.#context.removeClient(this);
  }

  read(frame: string | Uint8Array): unknown {
    this.#framesRead++;
    const { type, id, payload } = parseObject(frame);
    if (type === 'connection_init') return this.#initialise((payload ?? undefined) as JsonObject);
    if (type === this.#types.start) return this.#startOperation(id, payload);
    if (type === this.#types.stop) return this.#stopOperation(id);
    if (this.#isLegacy) {
      if (type === 'connection_terminate') return this.#transport.close(NO_STATUS);
    } else {
      if (type === 'ping' || type === 'pong') {
        checkOptionalObject(payload, 'its payload is no object');
      }
      if (type === 'ping') return this.#write({ type: 'pong', payload });
      if (type === 'pong') return undefined;
    }
    throw new Malformed(
      `its type is none that a ${this.#transport.connection.protocol} client sends`,
    );
  }

  #initialise(params: JsonObject): unknown {
    if (this.#hasReceivedInit) throw new Malformed('it is a second connection_init');
    if (!this.#isLegacy) checkOptionalObject(params, 'its payload is no object');
    this.#hasReceivedInit = true;
    this.#initTimeout.cancel();
    const answer = (refusal: Error | undefined): void =>
      refusal ? this.#refuse(refusal) : this.#acknowledge(params);

    const authorized = this.#context.authorize(params);
    // A legacy client may start operations at once, and its server keeps them until it has decided.
    if (this.#isLegacy || !isThenable(authorized)) {
      return this.#transport.afterAuthorize(authorized, answer);
    }
    // The current server reads on meanwhile, and closes on a client that did not wait for its answer.
    return this.#transport.after(authorized, (result) => {
      this.#framesSentBeforeAck = this.#transport.connection.sent.length;
      if (this.#transport.isOpen) answer(refusalOf(result));
    });
  }

  #refuse({ message }: Error): void {
    this.#context.core.log.add(() => `connection_init, refused: ${message}`);
    if (this.#isLegacy) {
      this.#write({ type: 'connection_error', payload: { message } });
      this.#transport.close(INTERNAL_ERROR);
    } else {
      this.#transport.close(FORBIDDEN, 'Forbidden');
    }
  }

  #acknowledge(connectionParams: JsonObject): void {
    const { core } = this.#context;
    core.log.add(() => 'connection_init');
    const payload = this.#context.ackPayload(connectionParams);
    const operations = (): GraphqlOperation[] => {
      core.handleReceived();
      return [...this.#received];
    };
    this.#client = { connectionParams, operations };
    this.#context.addClient(this, this.#client);
    this.#write({ type: 'connection_ack', payload });
  }

  #startOperation(id: unknown, payload: unknown): unknown {
    this.#checkId(id);
    const request = readRequest(payload);
    if (!this.#hasReceivedInit) throw new Malformed('it comes before connection_init');
    if (!this.#client || this.#framesRead <= this.#framesSentBeforeAck) {
      return this.#close(UNAUTHORIZED, 'Unauthorized');
    }
    // In the legacy subprotocol, an operation replaces an earlier one with its id.
    const earlier = this.#operationsById.get(id);
    if (earlier && !earlier.operation.completed && !this.#isLegacy) {
      throw new Malformed('its id is in use');
    }
    const resultHeader = { id, type: this.#types.result };
    const running = createOperation(this.#context, this.#transport, resultHeader, request);
    earlier?.unsubscribe();
    this.#operationsById.set(id, running);
    this.#received.push(running.operation);
    return this.#context.startOperation(running.operation, this.#transport);
  }

  #stopOperation(id: unknown): void {
    this.#checkId(id);
    this.#operationsById.get(id)?.unsubscribe();
  }

  #checkId(id: unknown): void {
    const isValid = typeof id === 'string' ? id !== '' : this.#isLegacy && typeof id === 'number';
    if (!isValid) throw new Malformed('it has no id');
  }

  #close(code: number, reason: string): void {
    this.#context.core.log.add(() => `(the server closed with ${code}: ${reason})`);
    this.#transport.close(code, reason);
  }

  #write(message: JsonObject): void {
    this.#transport.write(JSON.stringify(message));
  }
}
