import { A_FUNCTION, A_STRING, checkValue, type ArgumentRule } from '../../../base/checks.js';
import { forEachThenThrow, usageErrorIn } from '../../../base/errors.js';
import { Calls, type Handler } from '../shared/calls.js';
import { Handouts } from '../shared/awaitable-queue.js';
import type { ServerCore } from '../shared/server-core.js';
import type { SocketIoBroadcast, SocketIoClient, SocketIoNamespace } from './types.js';

const RESERVED = [
  'connect',
  'connect_error',
  'disconnect',
  'disconnecting',
  'newListener',
  'removeListener',
];
const LIFECYCLE = {
  connect: 'connection',
  connection: 'connection',
  disconnect: 'disconnect',
  disconnecting: 'disconnecting',
};

const ROOMS: ArgumentRule = [
  'a string or a list of them',
  (value) => [value].flat().every((it) => /string|number/.test(typeof it)),
];

/** A client, as its namespaces see it. */
export interface Resident {
  readonly client: SocketIoClient;
  emit(data: unknown[], onAck?: Handler): void;
}

export function toRooms(call: string, rooms: string | string[]): string[] {
  checkValue(call, 'the room', rooms, ROOMS);
  return [rooms].flat();
}

/** An event as it goes into a packet, and the callback for its acknowledgement. */
export function toEvent(event: string, args: unknown[]): [data: unknown[], onAck?: Handler] {
  checkValue('emit()', 'the event', event, A_STRING);
  if (RESERVED.includes(event)) {
    const remedy =
      'The client fires it by itself: call disconnect() or goOffline(), or use authorize.';
    throw usageErrorIn('emit()', `"${event}" is a reserved event name. ${remedy}`);
  }
  const last = args.at(-1);
  return typeof last === 'function'
    ? [[event, ...args.slice(0, -1)], last as Handler]
    : [[event, ...args]];
}

/** The clients, rooms and handlers of one namespace. */
export class Namespace {
  readonly takeIn: () => void;
  readonly calls: Calls;
  readonly middleware: Handler[] = [];
  readonly residents = new Set<Resident>();
  readonly arrivals: Handouts<SocketIoClient>;
  readonly #rooms = new Map<string, Set<Resident>>();
  readonly #listeners: [event: string, listener: Handler][] = [];

  constructor(host: ServerCore, takeIn: () => void) {
    this.takeIn = takeIn;
    this.calls = new Calls(host, 'event');
    this.arrivals = new Handouts(host);
  }

  join(room: string, resident: Resident): void {
    this.#rooms.set(room, (this.#rooms.get(room) ?? new Set()).add(resident));
  }

  leave(room: string, resident: Resident): void {
    const residents = this.#rooms.get(room);
    if (residents?.delete(resident) && residents.size === 0) this.#rooms.delete(room);
  }

  /** Calls the listeners for a client's coming or going, and returns their results. */
  announce(event: string, ...args: unknown[]): unknown[] {
    return this.#listeners
      .filter(([type]) => type === event)
      .map(([, listener]) => listener(...args));
  }

  /** With no rooms, everyone. */
  select(rooms: string[] | undefined, excepted: string[]): SocketIoBroadcast {
    const to = (more: string | string[]): SocketIoBroadcast =>
      this.select([...(rooms ?? []), ...toRooms('to()', more)], excepted);
    return {
      to,
      in: to,
      except: (more) => this.select(rooms, [...excepted, ...toRooms('except()', more)]),
      emit: (event, ...args) => {
        const [data, onAck] = toEvent(event, args);
        this.takeIn();
        const inRooms =
          rooms?.length && rooms.flatMap((room) => [...(this.#rooms.get(room) ?? [])]);
        forEachThenThrow(new Set(inRooms || this.residents), (resident) => {
          if (!excepted.some((room) => resident.client.rooms.has(room))) resident.emit(data, onAck);
        });
      },
    };
  }

  toPublic(): SocketIoNamespace {
    const clients = (): SocketIoClient[] => {
      this.takeIn();
      return Array.from(this.residents, ({ client }) => client).filter((it) => it.connected);
    };
    return {
      ...this.select(undefined, []),
      on: (event: string, handler: Handler) => {
        if (!Object.hasOwn(LIFECYCLE, event)) return this.calls.on(event, handler);
        checkValue('on()', 'the handler', handler, A_FUNCTION);
        this.#listeners.push([LIFECYCLE[event as keyof typeof LIFECYCLE], handler]);
      },
      use: (middleware) => {
        checkValue('use()', 'the middleware', middleware, A_FUNCTION);
        this.middleware.push(middleware);
      },
      received: (event) => {
        this.takeIn();
        return this.calls.received(event);
      },
      nextEvent: (event, options) => {
        if (Object.hasOwn(LIFECYCLE, event)) {
          const remedy = "Use nextClient(), or on('disconnect', listener).";
          throw usageErrorIn('nextEvent()', `no client can emit '${event}'. ${remedy}`);
        }
        return this.calls.next('nextEvent()', event, options);
      },
      clients,
      nextClient: (options) => this.arrivals.next('nextClient()', 'a client to connect', options),
      clearReceived: () => {
        this.takeIn();
        this.calls.clear();
      },
      disconnect: () => forEachThenThrow(clients(), (client) => client.disconnect()),
    };
  }
}
