import type { Global } from '../base/global.js';
import { activeSwitchboard } from '../clients/switchboard.js';
import type { Address } from '../connection/address.js';
import type { Connection } from '../connection/connection.js';
import type { Request } from '../connection/ports.js';
import type { MessageData, WaitOptions } from '../connection/public-types.js';
import type { HttpHandler, HttpRequest, RouteHttp, Router } from '../patches/router.js';
import type { FakeClass } from '../patches/web-socket/state.js';
import { adapterHooks } from './adapter-hooks.js';
import { Clues } from './clues.js';
import { Failures } from './failures.js';
import type { InstallOptions } from './install-options.js';
import { MessageReader } from './message-reader.js';
import { Steps } from './steps.js';
import { Tracker } from './tracker.js';
import { compilePatterns, type UrlMatcher } from './url-pattern.js';
import { Waits } from './waits.js';

/** A scripted server, as the installation sees it. */
export interface Taker {
  readonly matcher: UrlMatcher;
  /** Whether it takes this upgrade from a Node client, even without the option `node`. */
  claims(request: Request): boolean;
  routeHttp: RouteHttp;
  take(connection: Connection): void;
  stop(): void;
}

/** Everything that lives from one `install()` to its `uninstall()`. */
export class Installation implements Router {
  readonly fakeClass: FakeClass;
  readonly global: Global;
  readonly holdClose: boolean;
  readonly wrap: InstallOptions['wrap'];
  readonly waits: Waits;
  readonly tracker: Tracker;
  readonly steps = new Steps((error) => this.report(error));
  /** The same object after `reset()`. */
  readonly options: InstallOptions;
  readonly clues: Clues;
  /** The scripted servers, newest first. */
  servers: Taker[] = [];
  /** The URLs to fake, or nothing for all. */
  only: UrlMatcher[] | undefined;
  active = true;
  /** False in a browser that has no `WebSocket` to replace. */
  patched = false;
  /** Made by a drop-in entry, and not by the test, whose own `install()` may take over. */
  selfMade = false;
  /** For the page script: a URL that has a server is faked, whatever `only` says. */
  tracksServed = false;
  /** Set by `explore()`: it puts back what the test had, before the test changes that. */
  stepAside: (() => void) | undefined;
  readonly #cleanups: (() => void)[] = [];
  #lastId = 0;
  readonly #passes = new Set<{ href: string }>();
  readonly #failures = new Failures();
  readonly #readers = new WeakMap<Connection, MessageReader>();

  constructor(fakeClass: FakeClass, options: InstallOptions) {
    this.fakeClass = fakeClass;
    this.global = fakeClass.realm.global;
    this.holdClose = options.holdClose ?? false;
    this.wrap = options.wrap;
    if (options.only !== undefined) this.only = compilePatterns('install({ only })', options.only);
    this.options = options;
    this.clues = new Clues(fakeClass);
    this.waits = new Waits(options.timeout, () =>
      this.clues.explain(this.tracker.everything.length > 0),
    );
    this.tracker = new Tracker(this.waits);
  }

  /** A number that no other server of this installation has given to a client. */
  newId(): number {
    return ++this.#lastId;
  }

  isScripting(connection: Connection): boolean {
    return connection.faulted || this.steps.isUnderWay(connection.inbox);
  }

  fakes(address: Address): boolean {
    if (this.tracksServed && this.#serverFor(address)) return true;
    return this.only?.some((matcher) => matcher.test(address)) ?? true;
  }

  leftOut({ href }: Address): void {
    this.clues.leftOut(href);
  }

  usedLate({ href }: Address): void {
    (activeSwitchboard() as Installation | undefined)?.clues.staleSocket(href);
  }

  /** Leaves one upgrade to this URL real, for `relay()`. Returns the undo. */
  letThrough(address: Address): () => void {
    const pass = { href: address.href };
    this.#passes.add(pass);
    this.clues.expect(address.href);
    return () => this.#passes.delete(pass);
  }

  takesUpgrade(request: Request): boolean {
    const { address } = request;
    for (const pass of this.#passes) {
      if (pass.href === address.href) return !this.#passes.delete(pass);
    }
    const wanted = this.options.node || this.#serverFor(address)?.claims(request);
    if (wanted && !this.fakes(address)) this.leftOut(address);
    return Boolean(wanted) && this.fakes(address);
  }

  routeHttp(request: HttpRequest): HttpHandler | undefined {
    for (const server of this.servers) {
      const handle = server.routeHttp(request);
      if (handle) return handle;
    }
    this.clues.realRequest({ url: request.url, upgrade: false, client: 'http' });
    return undefined;
  }

  track(connection: Connection): void {
    this.#serverFor(connection.request.address)?.take(connection);
    this.tracker.add(connection);
    adapterHooks().onConnection?.(connection);
  }

  nextMessage(connection: Connection, options?: WaitOptions): Promise<MessageData> {
    let reader = this.#readers.get(connection);
    if (!reader) {
      this.#readers.set(connection, (reader = new MessageReader(connection, this.waits)));
    }
    return reader.next(options);
  }

  report(error: unknown): void {
    this.#failures.report(error);
  }

  /** Runs at `uninstall()`. */
  atEnd(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  /** Ends it, and returns the errors that its test has not been told of. */
  dispose(call: string): unknown[] {
    this.active = false;
    for (const server of this.servers) server.stop();
    for (const cleanup of this.#cleanups.splice(0).reverse()) cleanup();
    this.steps.clear();
    this.waits.interruptAll(call);
    this.tracker.clear();
    return this.#failures.takeBack();
  }

  #serverFor(address: Address): Taker | undefined {
    return this.servers.find(({ matcher }) => matcher.test(address));
  }
}
