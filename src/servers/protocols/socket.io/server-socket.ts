import { A_FUNCTION, checkValue } from '../../../base/checks.js';
import type { Handler } from '../shared/call-types.js';
import { joinPending } from '../shared/join-pending.js';
import { toOutgoingEvent, toRooms, type OutgoingEvent } from './arguments.js';
import type { Namespace, Recipient } from './namespace.js';
import type { SocketIoClient } from './types.js';

/** What a server socket needs from its client's session. */
export interface SocketContext {
  isOpen(): boolean;
  /** Calls `next` as the server's own code, once the value is ready. */
  after(value: unknown, next: (value: unknown) => unknown): unknown;
  emit(event: OutgoingEvent): void;
  disconnect(closesConnection: boolean): void;
}

/** The event of a listener that `onAny()` added. */
const ANY_EVENT = Symbol();

interface Listener {
  readonly event: string | typeof ANY_EVENT;
  readonly listener: Handler;
  readonly once?: boolean;
}

/** The server's side of one client in one namespace, which the real server calls a socket. */
export class ServerSocket implements Recipient {
  /** The socket as the test sees it. */
  readonly client: SocketIoClient;
  readonly #namespaces: Namespace[];
  readonly #context: SocketContext;
  readonly #rooms = new Set<string>();
  #listeners: Listener[] = [];
  #state: 'new' | 'connected' | 'disconnected' = 'new';

  constructor(
    id: string,
    handshake: SocketIoClient['handshake'],
    namespaces: Namespace[],
    context: SocketContext,
  ) {
    this.#namespaces = namespaces;
    this.#context = context;
    this.client = this.#createClient(id, handshake);
  }

  emit(event: OutgoingEvent): void {
    if (this.#state !== 'disconnected') this.#context.emit(event);
  }

  /** `tellClient` is called before any listener runs, as on the real server. */
  connect(tellClient: () => void): unknown {
    this.#state = 'connected';
    this.#join([this.client.id]);
    for (const namespace of this.#namespaces) namespace.sockets.add(this);
    tellClient();
    for (const namespace of this.#namespaces) namespace.newClients.add(this.client);
    return joinPending(
      this.#namespaces.flatMap((each) => each.callListeners('connection', this.client)),
    );
  }

  /** Takes the socket out of its rooms and namespaces, and tells the listeners. */
  disconnected(reason: string): unknown {
    const callAllListeners = (event: string): unknown[] => [
      ...this.#callListeners(event, [reason]),
      ...this.#namespaces.flatMap((each) => each.callListeners(event, reason, this.client)),
    ];
    this.#state = 'disconnected';
    const results = callAllListeners('disconnecting');
    for (const room of [...this.#rooms]) this.#leave(room);
    for (const namespace of this.#namespaces) namespace.sockets.delete(this);
    return joinPending([...results, ...callAllListeners('disconnect')]);
  }

  /** Gives an event of the client's to this socket's listeners, and then to its namespaces' handlers. */
  dispatch(event: string, args: unknown[], acknowledge?: Handler): unknown {
    for (const { calls } of this.#namespaces) calls.record(event, args);
    const listenerArgs = acknowledge ? [...args, acknowledge] : args;
    const results = [
      ...this.#callListeners(ANY_EVENT, [event, ...listenerArgs]),
      ...this.#callListeners(event, listenerArgs),
    ];
    const answer = (value: unknown): unknown =>
      value === undefined ? acknowledge?.() : acknowledge?.(value);
    for (const { calls } of this.#namespaces) {
      const handler = calls.handlerOf(event);
      if (handler) results.push(this.#context.after(handler(...args), answer));
    }
    return joinPending(results);
  }

  #callListeners(event: Listener['event'], args: unknown[]): unknown[] {
    const due = this.#listeners.filter((each) => each.event === event);
    if (due.some(({ once }) => once)) {
      this.#listeners = this.#listeners.filter((each) => !each.once || each.event !== event);
    }
    return due.map(({ listener }) => listener.apply(this.client, args));
  }

  #join(rooms: string[]): void {
    if (this.#state === 'disconnected') return;
    for (const room of rooms) {
      this.#rooms.add(room);
      for (const namespace of this.#namespaces) namespace.join(room, this);
    }
  }

  #leave(room: string): void {
    this.#rooms.delete(room);
    for (const namespace of this.#namespaces) namespace.leave(room, this);
  }

  #createClient(id: string, handshake: SocketIoClient['handshake']): SocketIoClient {
    const namespace = this.#namespaces[0]!;
    const isConnected = (): boolean => this.#state === 'connected' && this.#context.isOpen();
    const listen = (call: string, added: Listener): SocketIoClient => {
      checkValue(call, 'the listener', added.listener, A_FUNCTION);
      this.#listeners.push(added);
      return client;
    };
    const broadcast = namespace.select([], [id]);
    const client: SocketIoClient = {
      ...broadcast,
      broadcast,
      id,
      handshake,
      data: {},
      rooms: this.#rooms,
      get connected(): boolean {
        return isConnected();
      },
      on: (event: string, listener: Handler) => listen('on()', { event, listener }),
      once: (event: string, listener: Handler) => listen('once()', { event, listener, once: true }),
      onAny: (listener) => listen('onAny()', { event: ANY_EVENT, listener }),
      off: (event: string, listener: Handler) => {
        const index = this.#listeners.findLastIndex(
          (each) => each.event === event && each.listener === listener,
        );
        if (index >= 0) this.#listeners.splice(index, 1);
        return client;
      },
      emit: (event, ...args) => {
        const outgoing = toOutgoingEvent(event, args);
        namespace.handleReceived();
        this.emit(outgoing);
        return true;
      },
      emitWithAck: (event, ...args) =>
        new Promise((resolve) => client.emit(event, ...args, resolve)),
      send(...args): SocketIoClient {
        client.emit('message', ...args);
        return client;
      },
      join: (rooms) => this.#join(toRooms('join()', rooms)),
      leave: (room) => this.#leave(room),
      disconnect: (close = false) => {
        namespace.handleReceived();
        if (isConnected()) this.#context.disconnect(close);
        return client;
      },
    };
    return client;
  }
}
