/* eslint-disable @typescript-eslint/no-explicit-any -- as on the real server, so that handlers can be pasted */
import type { WaitOptions } from '../../../network/connection/public-types.js';
import type { AnyCalls, ArgumentsOf, NameOf } from '../shared/call-types.js';
import type { ProtocolServer } from '../shared/protocol-server.js';
import type { AuthorizeResult } from '../shared/authorization.js';

/** An event's arguments without its acknowledgement callback. */
export type PayloadOf<Event> =
  ArgumentsOf<Event> extends [...infer Payload, (...args: never[]) => unknown]
    ? Payload
    : ArgumentsOf<Event>;

/** Options of `serveSocketIo()`. */
export interface SocketIoOptions {
  /** Sees each client's `auth`. Return `false`, or an Error with optional `data`, to refuse it. */
  authorize?(auth: Record<string, unknown>, namespace: string): AuthorizeResult;
  /** The client's option `path`. Default: `/socket.io`. */
  path?: string;
  /** The most bytes in one message; a client that sends more is closed. Default: 1,000,000. */
  maxHttpBufferSize?: number;
  /**
   * The milliseconds between pings that the server announces to its clients. If you set this, send
   * each ping yourself with `server.ping()`.
   *
   * Default: 11 days, so that no fake clock makes a client time out. Inside `explore()` and
   * `simulate()`, the server pings by itself every 25 seconds.
   */
  pingInterval?: number;
  /** How many more milliseconds a client waits for a ping before it disconnects. Default: 20,000. */
  pingTimeout?: number;
}

/** Some of a namespace's clients. */
export interface SocketIoBroadcast<Emitted = AnyCalls> {
  /**
   * Emits to each of these clients. If the last argument is a function, it gets each
   * acknowledgement.
   */
  emit<Name extends NameOf<Emitted>>(event: Name, ...args: ArgumentsOf<Emitted[Name]>): void;
  /** Chooses the clients in these rooms. */
  to(rooms: string | string[]): SocketIoBroadcast<Emitted>;
  /** The same as `to`. */
  in(rooms: string | string[]): SocketIoBroadcast<Emitted>;
  /** Leaves out the clients in these rooms. */
  except(rooms: string | string[]): SocketIoBroadcast<Emitted>;
}

/** One client in one namespace, shaped as the real server's socket. */
export interface SocketIoClient<Heard = AnyCalls, Emitted = AnyCalls> extends Omit<
  SocketIoBroadcast<Emitted>,
  'emit'
> {
  /** The same as the client's own `id`. */
  readonly id: string;
  /** What the client connected with. `headers` lacks those that a browser adds by itself. */
  readonly handshake: {
    readonly auth: Record<string, any>;
    readonly query: Record<string, string>;
    readonly headers: Record<string, string>;
    /** Always `127.0.0.1`. */
    readonly address: string;
    /** The path and query of its first request. */
    readonly url: string;
    /** When it connected, in epoch milliseconds and as text. */
    readonly issued: number;
    readonly time: string;
    readonly secure: boolean;
    readonly xdomain: boolean;
  };
  /** Whether it is still connected. */
  readonly connected: boolean;
  /** The client's rooms. One of them is named after its `id`. */
  readonly rooms: ReadonlySet<string>;
  /** For the handlers' own use. */
  data: any;
  /** The other clients of its namespace. */
  readonly broadcast: SocketIoBroadcast<Emitted>;
  /** Listens for this client to leave. During `disconnecting`, the client is still in its rooms. */
  on(event: 'disconnect' | 'disconnecting', listener: (reason: string) => unknown): this;
  /** Adds a listener. If the client asked for an acknowledgement, the last argument gives it. */
  on<Name extends NameOf<Heard>>(event: Name, listener: Heard[Name]): this;
  /** Adds a listener that runs only once. */
  once: this['on'];
  /** Removes a listener. */
  off: this['on'];
  /** Adds a listener for every event. */
  onAny(listener: (event: string, ...args: any[]) => unknown): this;
  /** Emits to this client. A function as the last argument gets its acknowledgement. */
  emit<Name extends NameOf<Emitted>>(event: Name, ...args: ArgumentsOf<Emitted[Name]>): boolean;
  /** Emits to this client, and resolves with its acknowledgement. */
  emitWithAck<Name extends NameOf<Emitted>>(
    event: Name,
    ...args: PayloadOf<Emitted[Name]>
  ): Promise<any>;
  /** Emits `message`. */
  send(...args: unknown[]): this;
  /** Puts this client in rooms. */
  join(rooms: string | string[]): void;
  /** Takes this client out of a room. */
  leave(room: string): void;
  /** Disconnects this client from its namespace; with `true`, closes its whole connection. */
  disconnect(close?: boolean): this;
}

/** One namespace. `Heard` names the events that clients emit, and `Emitted` those that the server does. */
export interface SocketIoNamespace<Heard = AnyCalls, Emitted = AnyCalls>
  extends
    SocketIoBroadcast<Emitted>,
    Pick<
      ProtocolServer<SocketIoClient<Heard, Emitted>>,
      'clients' | 'nextClient' | 'clearReceived'
    > {
  /** Adds a listener for each new client. */
  on(
    event: 'connection' | 'connect',
    listener: (client: SocketIoClient<Heard, Emitted>) => unknown,
  ): void;
  /** Adds a listener for each client that leaves. */
  on(
    event: 'disconnect' | 'disconnecting',
    listener: (reason: string, client: SocketIoClient<Heard, Emitted>) => unknown,
  ): void;
  /**
   * Handles an event from any client. What the handler returns or resolves is the acknowledgement.
   * A later handler for the same event replaces this one.
   */
  on<Name extends NameOf<Heard>>(
    event: Name,
    handler: (...args: PayloadOf<Heard[Name]>) => unknown,
  ): void;
  /** Adds a middleware, which lets a client in with `next()`, or refuses it with `next(error)`. */
  use(
    middleware: (client: SocketIoClient<Heard, Emitted>, next: (error?: Error) => void) => unknown,
  ): void;
  /** The arguments of each such event so far, oldest first. */
  received<Name extends NameOf<Heard>>(event: Name): PayloadOf<Heard[Name]>[];
  /**
   * Waits for the oldest such event that no `nextEvent()` has returned yet, and resolves with its
   * arguments.
   */
  nextEvent<Name extends NameOf<Heard>>(
    event: Name,
    options?: WaitOptions,
  ): Promise<PayloadOf<Heard[Name]>>;
  /** Disconnects each client, with the reason `io server disconnect`. */
  disconnect(): void;
}

/** A Socket.IO server, which is also the namespace of its URL. */
export interface SocketIoServer<Heard = AnyCalls, Emitted = AnyCalls>
  extends SocketIoNamespace<Heard, Emitted>, ProtocolServer<SocketIoClient<Heard, Emitted>> {
  /** Returns another namespace, and creates it if need be. */
  of<OtherHeard = Heard, OtherEmitted = Emitted>(
    namespace: string,
  ): SocketIoNamespace<OtherHeard, OtherEmitted>;
  /** Sends a heartbeat to each client. */
  ping(): void;
}
