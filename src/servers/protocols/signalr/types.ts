import type { WaitOptions } from '../../../network/connection/public-types.js';
import type { AnyCalls, ArgumentsOf, NameOf } from '../shared/call-types.js';
import type { ProtocolServer } from '../shared/protocol-server.js';
import type { AuthorizeResult } from '../shared/authorization.js';

/** Options of `serveSignalR()`. */
export interface SignalROptions {
  /** Sees each client's token and URL, once. Return `false` or an Error to refuse it with 401. */
  authorize?(request: { accessToken: string | undefined; url: string }): AuthorizeResult;
}

/** How a hub closes a connection. */
export interface SignalRCloseOptions {
  /** The text of the client's error. */
  error?: string;
  /** Whether a client with automatic reconnects tries again. */
  allowReconnect?: boolean;
}

/** One client of a hub. */
export interface SignalRClient<Client = AnyCalls> {
  /** The same as the client's `connectionId`, if it negotiated. */
  readonly id: string;
  /** What its `accessTokenFactory` gave. */
  readonly accessToken: string | undefined;
  /** Calls a method on this client. */
  emit<Name extends NameOf<Client>>(method: Name, ...args: ArgumentsOf<Client[Name]>): void;
  /** Calls a method on this client, and resolves with what that returns. */
  invoke<Name extends NameOf<Client>>(
    method: Name,
    ...args: ArgumentsOf<Client[Name]>
  ): Promise<unknown>;
  /** Closes its connection, with an error if one is given. */
  close(options?: SignalRCloseOptions): void;
}

/** A SignalR hub. Method names match in any case. */
export interface SignalRServer<Hub = AnyCalls, Client = AnyCalls> extends ProtocolServer<
  SignalRClient<Client>
> {
  /**
   * Defines a method of the hub. What the handler returns or resolves is the result of the client's
   * `invoke()`, or the items of its `stream()`. What the handler throws is the client's error. A
   * later handler for the same method replaces this one.
   */
  on<Name extends NameOf<Hub>>(
    method: Name,
    handler: (...args: ArgumentsOf<Hub[Name]>) => unknown,
  ): void;
  /** Calls a method on each client. */
  emit: SignalRClient<Client>['emit'];
  /** Calls a method on the newest client, and resolves with what it returns. */
  invoke: SignalRClient<Client>['invoke'];
  /** The arguments of each call of this method so far, oldest first. */
  received<Name extends NameOf<Hub>>(method: Name): ArgumentsOf<Hub[Name]>[];
  /**
   * Waits for the oldest call of this method that no `nextCall()` has returned yet, and resolves
   * with its arguments.
   */
  nextCall<Name extends NameOf<Hub>>(
    method: Name,
    options?: WaitOptions,
  ): Promise<ArgumentsOf<Hub[Name]>>;
  /** Closes each client's connection, with an error if one is given. */
  close(options?: SignalRCloseOptions): void;
}
