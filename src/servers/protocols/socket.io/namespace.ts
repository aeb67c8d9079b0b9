import { A_FUNCTION, checkValue } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import { AwaitableQueue } from '../shared/awaitable-queue.js';
import type { Handler } from '../shared/call-types.js';
import { Calls } from '../shared/calls.js';
import type { ServerCore } from '../shared/server-core.js';
import { toOutgoingEvent, toRooms, type OutgoingEvent } from './arguments.js';
import type { SocketIoBroadcast, SocketIoClient, SocketIoNamespace } from './types.js';

/** The names that `on()` takes for a client's coming and going, and the event that each stands for. */
const LIFECYCLE_EVENTS = {
  connect: 'connection',
  connection: 'connection',
  disconnect: 'disconnect',
  disconnecting: 'disconnecting',
};

/** What a namespace needs of each of its sockets. */
export interface Recipient {
  readonly client: SocketIoClient;
  emit(event: OutgoingEvent): void;
}

/** The clients, rooms and handlers of one namespace. */
export class Namespace {
  /** Handles what the clients have sent so far, as each call by the test does first. */
  readonly handleReceived: () => void;
  readonly calls: Calls;
  readonly middleware: Handler[] = [];
  readonly sockets = new Set<Recipient>();
  readonly newClients: AwaitableQueue<SocketIoClient>;
  readonly #rooms = new Map<string, Set<Recipient>>();
  readonly #listeners: { event: string; listener: Handler }[] = [];

  constructor(core: ServerCore, handleReceived: () => void) {
    this.handleReceived = handleReceived;
    this.calls = new Calls(core, 'event');
    this.newClients = new AwaitableQueue(core);
  }

  join(room: string, socket: Recipient): void {
    this.#rooms.set(room, (this.#rooms.get(room) ?? new Set()).add(socket));
  }

  leave(room: string, socket: Recipient): void {
    const sockets = this.#rooms.get(room);
    if (sockets?.delete(socket) && sockets.size === 0) this.#rooms.delete(room);
  }

  /** Calls the listeners for a client's coming or going, and returns their results. */
  callListeners(event: string, ...args: unknown[]): unknown[] {
    return this.#listeners
      .filter((each) => each.event === event)
      .map(({ listener }) => listener(...args));
  }

  /** Chooses the clients in `rooms`, or all if that is empty, apart from those in the `excepted` rooms. */
  select(rooms: string[], excepted: string[]): SocketIoBroadcast {
    const to = (more: string | string[]): SocketIoBroadcast =>
      this.select([...rooms, ...toRooms('to()', more)], excepted);
    return {
      to,
      in: to,
      except: (more) => this.select(rooms, [...excepted, ...toRooms('except()', more)]),
      emit: (event, ...args) => {
        const outgoing = toOutgoingEvent(event, args);
        this.handleReceived();
        forEachThenThrow(this.#socketsIn(rooms), (socket) => {
          const isExcepted = excepted.some((room) => socket.client.rooms.has(room));
          if (!isExcepted) socket.emit(outgoing);
        });
      },
    };
  }

  #socketsIn(rooms: string[]): Set<Recipient> {
    if (rooms.length === 0) return new Set(this.sockets);
    return new Set(rooms.flatMap((room) => [...(this.#rooms.get(room) ?? [])]));
  }

  /** The namespace as the test sees it. */
  toPublic(): SocketIoNamespace {
    const clients = (): SocketIoClient[] => {
      this.handleReceived();
      return Array.from(this.sockets, ({ client }) => client).filter(({ connected }) => connected);
    };
    return {
      ...this.select([], []),
      on: (event: string, handler: Handler) => {
        if (!Object.hasOwn(LIFECYCLE_EVENTS, event)) return this.calls.on(event, handler);
        checkValue('on()', 'the handler', handler, A_FUNCTION);
        this.#listeners.push({
          event: LIFECYCLE_EVENTS[event as keyof typeof LIFECYCLE_EVENTS],
          listener: handler,
        });
      },
      use: (middleware) => {
        checkValue('use()', 'the middleware', middleware, A_FUNCTION);
        this.middleware.push(middleware);
      },
      received: (event) => {
        this.handleReceived();
        return this.calls.received(event);
      },
      nextEvent: (event, options) => {
        if (Object.hasOwn(LIFECYCLE_EVENTS, event)) {
          const remedy = "Use nextClient(), or on('disconnect', listener).";
          throw usageErrorIn('nextEvent()', `no client can emit '${event}'. ${remedy}`);
        }
        return this.calls.next('nextEvent()', event, options);
      },
      clients,
      nextClient: (options) => this.newClients.next('nextClient()', 'a client to connect', options),
      clearReceived: () => {
        this.handleReceived();
        this.calls.clear();
      },
      disconnect: () => forEachThenThrow(clients(), (client) => client.disconnect()),
    };
  }
}
