import { A_FUNCTION, checkValue } from '../../../base/checks.js';
import type { Handler } from '../shared/calls.js';
import { joinPending } from '../shared/peer.js';
import { toEvent, toRooms, type Namespace, type Resident } from './namespace.js';
import type { SocketIoClient } from './types.js';

/** The way from a member to its client. */
export interface Link {
  isOpen(): boolean;
  after(value: unknown, next: (value: unknown) => unknown): unknown;
  emit(data: unknown[], onAck?: Handler): void;
  disconnect(close: boolean): void;
}

interface Listener {
  /** None for `onAny`. */
  readonly event?: string;
  readonly listener: Handler;
  readonly once?: boolean;
}

/** One client in one namespace. `client` is its face for the test. */
export class Member implements Resident {
  readonly client: SocketIoClient;
  readonly #namespaces: Namespace[];
  readonly #link: Link;
  readonly #rooms = new Set<string>();
  #listeners: Listener[] = [];
  #state: 'new' | 'connected' | 'gone' = 'new';

  constructor(
    id: string,
    handshake: SocketIoClient['handshake'],
    namespaces: Namespace[],
    link: Link,
  ) {
    this.#namespaces = namespaces;
    this.#link = link;
    this.client = this.#createClient(id, handshake);
  }

  emit(data: unknown[], onAck?: Handler): void {
    if (this.#state !== 'gone') this.#link.emit(data, onAck);
  }

  /** `confirm` tells the client, which the real server does before any listener runs. */
  enter(confirm: () => void): unknown {
    this.#state = 'connected';
    this.#join([this.client.id]);
    for (const namespace of this.#namespaces) namespace.residents.add(this);
    confirm();
    for (const namespace of this.#namespaces) namespace.arrivals.add(this.client);
    return joinPending(
      this.#namespaces.flatMap((each) => each.announce('connection', this.client)),
    );
  }

  exit(reason: string): unknown {
    const announce = (event: string): unknown[] => [
      ...this.#call(event, [reason]),
      ...this.#namespaces.flatMap((each) => each.announce(event, reason, this.client)),
    ];
    this.#state = 'gone';
    const results = announce('disconnecting');
    for (const room of [...this.#rooms]) this.#leave(room);
    for (const namespace of this.#namespaces) namespace.residents.delete(this);
    return joinPending([...results, ...announce('disconnect')]);
  }

  dispatch(event: string, args: unknown[], acknowledge?: Handler): unknown {
    for (const { calls } of this.#namespaces) calls.record(event, args);
    const given = acknowledge ? [...args, acknowledge] : args;
    const results = [...this.#call(undefined, [event, ...given]), ...this.#call(event, given)];
    for (const { calls } of this.#namespaces) {
      const handler = calls.handlerOf(event);
      const answer = (value: unknown): unknown =>
        acknowledge?.(...(value === undefined ? [] : [value]));
      if (handler) results.push(this.#link.after(handler(...args), answer));
    }
    return joinPending(results);
  }

  #call(event: string | undefined, args: unknown[]): unknown[] {
    const due = this.#listeners.filter((each) => each.event === event);
    if (due.some(({ once }) => once)) {
      this.#listeners = this.#listeners.filter((each) => !each.once || each.event !== event);
    }
    return due.map(({ listener }) => listener.apply(this.client, args));
  }

  #join(rooms: string[]): void {
    if (this.#state === 'gone') return;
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
    const home = this.#namespaces[0]!;
    const isConnected = (): boolean => this.#state === 'connected' && this.#link.isOpen();
    const listen = (call: string, added: Listener): SocketIoClient => {
      checkValue(call, 'the listener', added.listener, A_FUNCTION);
      this.#listeners.push(added);
      return client;
    };
    const broadcast = home.select(undefined, [id]);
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
      onAny: (listener) => listen('onAny()', { listener }),
      off: (event: string, listener: Handler) => {
        const index = this.#listeners.findLastIndex(
          (it) => it.event === event && it.listener === listener,
        );
        if (index >= 0) this.#listeners.splice(index, 1);
        return client;
      },
      emit: (event, ...args) => {
        const [data, onAck] = toEvent(event, args);
        home.takeIn();
        this.emit(data, onAck);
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
        home.takeIn();
        if (isConnected()) this.#link.disconnect(close);
        return client;
      },
    };
    return client;
  }
}
