// The ports through which an entry changes how its installation behaves.
import type { Global } from '../base/global.js';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import type { Driver } from '../network/scheduler/driver.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import type { FakeClass } from '../platform/websocket/state.js';
import type { InstallOptions } from './install-options.js';

/** A real server that was given a `start`. */
export interface Restartable {
  readonly description: string;
  isUp(): boolean;
  /** Its sockets and requests that have not closed. */
  connections(): Connection[];
  crash(): void;
  /** Starts it again, unless the test has done that, or has stopped it. */
  revive(): void;
}

/** Whoever has installed. It outlives a `reset()`. The test's own `install()` hands in none of these. */
export interface Owner {
  /** For an entry to know its own installation, whichever copy of the package has made it. */
  readonly name?: string;
  /** A subclass of the fake, to be the global in its place. */
  readonly subclass?: typeof WebSocket;
  /** In place of the event loop. */
  readonly driver?: Driver;
  /** Whether the clock is virtual and moves by itself, so that a server's timers cost nothing. */
  readonly passesTime?: boolean;
  /** Called before `install()`, `reset()` or `uninstall()` looks at what is installed. */
  giveWay?(call: string): void;
  /** Takes an error from a later task, in place of the running test, and explains failures itself. */
  report?(error: unknown): void;
  /** Whether the network has ended this connection behind the test's back, so that no call is a mistake. */
  wasEndedByFault?(connection: Connection): boolean;
  /** Whether no request can leave the application now. */
  isOffline?(): boolean;
  /** Overrules the option `only`, unless it returns nothing. */
  fakes?(address: Address, protocols: readonly string[]): boolean | undefined;
  /** Hears of a socket that has stayed real. */
  leftOut?(address: Address): void;
  /** The same for a `WebSocketStream`. */
  realStream?(url: string): void;
  /** Where a socket may be that a wait has not seen, in a sentence. */
  unseen?(): string;
  /** Hears that a server takes all HTTP requests to these URLs, and not only those of a protocol. */
  servesHttp?(matcher: UrlMatcher): void;
  /** Hears of a server that can crash. */
  canCrash?(server: Restartable): void;
  /** May keep a patch for its next installation, as making it anew is slow. */
  alsoHold?(patch: (global: Global) => () => void, global: Global): void;
  /** Takes each new connection, in place of the servers and the tracker. */
  track?(connection: Connection): void;
}

/** What lasts from `install()` to `uninstall()`, through each `reset()`. */
export interface Setup {
  readonly fakeClass: FakeClass;
  readonly options: InstallOptions;
  readonly owner: Owner;
  /** The URLs to fake, or nothing for all. */
  only: UrlMatcher[] | undefined;
  /** Whether the global has the fake. A browser may have no `WebSocket` to replace. */
  patched: boolean;
}
