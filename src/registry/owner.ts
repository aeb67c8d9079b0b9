// The ports through which an entry changes how its installation behaves.
import type { Address } from '../connection/address.js';
import type { Connection } from '../connection/connection.js';
import type { Inbox } from '../connection/inbox.js';
import type { Step } from '../link/link.js';
import type { UrlMatcher } from './url-pattern.js';

/** Runs the steps and events in place of the event loop, and owns the clock. */
export interface Director {
  /** Whether it takes the events that a call by hand would deliver at once. */
  takesEvents(inbox: Inbox): boolean;
  /** The same for a step that such a call would run ahead of its turn. */
  takesStep(step: Step): boolean;
  /** This inbox's next event belongs with the one before, and goes before all else. */
  takeSecondEvent(inbox: Inbox): void;
}

/** Whoever has installed. It outlives a `reset()`. The test's own `install()` hands in none of these. */
export interface Owner {
  /** For an entry to know its own installation, whichever copy of the package has made it. */
  readonly name?: string;
  readonly director?: Director;
  /** Called before `install()`, `reset()` or `uninstall()` looks at what is installed. */
  giveWay?(call: string): void;
  /** Takes an error from a later task, in place of the running test. */
  report?(error: unknown): void;
  /** Whether the network has ended this connection behind the test's back, so that no call is a mistake. */
  excuses?(connection: Connection): boolean;
  /** Overrules the option `only`, unless it returns nothing. */
  fakes?(address: Address, protocols: readonly string[]): boolean | undefined;
  /** Hears of a socket that has stayed real. */
  leftOut?(address: Address): void;
  /** Where a socket may be that a wait has not seen, in a sentence. */
  unseen?(): string;
  /** Hears that a server takes all HTTP requests to these URLs, and not only those of a protocol. */
  servesHttp?(matcher: UrlMatcher): void;
  /** Takes each new connection, in place of the servers and the tracker. */
  track?(connection: Connection): void;
}
