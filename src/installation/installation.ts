import type { Global } from '../base/global.js';
import { truncate } from '../base/preview.js';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import type { Request } from '../network/connection/ports.js';
import type { MessageData, WaitOptions } from '../network/connection/public-types.js';
import { Sequence } from '../network/history.js';
import { EventLoopDriver } from '../network/scheduler/event-loop.js';
import { Scheduler } from '../network/scheduler/scheduler.js';
import type { UrlMatcher } from '../network/url-pattern.js';
import type { Router, TakeRequest } from '../platform/node/router.js';
import { activeSocketRouter } from '../platform/socket-router.js';
import { adapterHooks } from './adapter-hooks.js';
import { Failures } from './failures.js';
import { Hints } from './hints.js';
import type { InstallOptions } from './install-options.js';
import { MessageReader } from './message-reader.js';
import type { Setup } from './setup.js';
import { explain, snapshotOf } from './snapshot.js';
import { Tracker } from './tracker.js';
import { Waits } from './waits.js';

/** A scripted server, as the installation sees it. */
export interface RoutedServer {
  readonly matcher: UrlMatcher;
  /** Whether it takes this upgrade from a Node client, even without the option `node`. */
  claims(request: Request): boolean;
  take(connection: Connection): void;
  stop(): void;
}

/** Everything that lives from one `install()` or `reset()` to the next. */
export class Installation implements Router {
  readonly setup: Setup;
  readonly global: Global;
  readonly latency: number;
  readonly options: InstallOptions;
  readonly waits: Waits;
  readonly tracker: Tracker;
  readonly scheduler: Scheduler;
  readonly hints: Hints;
  readonly sequence = new Sequence();
  /** The scripted servers, newest first. */
  servers: RoutedServer[] = [];
  isActive = true;
  takeRequest: TakeRequest | undefined;
  readonly #cleanups: (() => void)[] = [];
  readonly #passes = new Set<{ href: string }>();
  readonly #failures = new Failures();
  readonly #readers = new WeakMap<Connection, MessageReader>();

  constructor(setup: Setup) {
    const { fakeClass, options, owner } = (this.setup = setup);
    this.global = fakeClass.realm.global;
    this.options = options;
    this.latency = options.latency ?? 0;
    this.scheduler = new Scheduler(
      (error) => this.report(error),
      (scheduler) => owner.driver ?? new EventLoopDriver(scheduler),
    );
    this.hints = new Hints(setup);
    this.waits = new Waits(options.timeout, (lacksSocket) =>
      explain(snapshotOf(this, lacksSocket)),
    );
    this.tracker = new Tracker(this.waits);
  }

  /** Makes it the newest server. Returns the undo. */
  addServer(server: RoutedServer): () => void {
    this.servers.unshift(server);
    return () => void (this.servers = this.servers.filter((each) => each !== server));
  }

  isScripting(connection: Connection): boolean {
    return this.scheduler.scripts.isUnderWay(connection.link) || this.wasEndedByFault(connection);
  }

  wasEndedByFault(connection: Connection): boolean {
    return this.setup.owner.wasEndedByFault?.(connection) ?? false;
  }

  fakes(address: Address, protocols: readonly string[] = []): boolean {
    const { owner, only } = this.setup;
    return owner.fakes?.(address, protocols) ?? only?.some((it) => it.test(address)) ?? true;
  }

  leftOut(address: Address): void {
    this.hints.leftOut(address.href);
    this.setup.owner.leftOut?.(address);
  }

  usedLate({ href }: Address): void {
    (activeSocketRouter() as Installation | undefined)?.hints.add(
      `The application is still using a socket of an earlier installation: ${truncate(href)}. Call ` +
        "reset() between tests in place of uninstall(), or load the application's module afresh.",
    );
  }

  /** Leaves one upgrade to this URL real, for `relay()`. Returns the undo. */
  letThrough(address: Address): () => void {
    const pass = { href: address.href };
    this.#passes.add(pass);
    this.hints.expect(address.href);
    return () => this.#passes.delete(pass);
  }

  takesUpgrade(request: Request): boolean {
    const { address } = request;
    for (const pass of this.#passes) {
      if (pass.href === address.href) return !this.#passes.delete(pass);
    }
    const wanted = this.options.node || this.serverFor(address)?.claims(request);
    if (wanted && !this.fakes(address)) this.leftOut(address);
    return Boolean(wanted) && this.fakes(address);
  }

  knowsHost(origin: Address): ReturnType<Router['knowsHost']> {
    if (!this.options.node) return undefined;
    const matchers = [...this.servers.map(({ matcher }) => matcher), ...(this.setup.only ?? [])];
    const found = matchers.map((matcher) => matcher.namesHost?.(origin));
    return found.includes('exactly') ? 'exactly' : found.find(Boolean);
  }

  takeRequestsBy(take: TakeRequest): void {
    this.takeRequest = take;
  }

  track(connection: Connection): void {
    if (this.setup.owner.track) return this.setup.owner.track(connection);
    this.serverFor(connection.request.address)?.take(connection);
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
    const { owner } = this.setup;
    if (owner.report) owner.report(error);
    else this.#failures.report(error);
  }

  /** Makes a patch that is shared by all who hold it. Returns the undo. */
  hold(patch: (global: Global) => () => void): () => void {
    this.setup.owner.alsoHold?.(patch, this.global);
    return patch(this.global);
  }

  /** Runs at `uninstall()`. */
  atEnd(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  /** Ends it, and returns the errors that its test has not been told of. */
  dispose(call: string): unknown[] {
    this.isActive = false;
    for (const server of this.servers) server.stop();
    for (const cleanup of this.#cleanups.splice(0).reverse()) cleanup();
    this.scheduler.end();
    this.waits.interruptAll(call);
    this.tracker.clear();
    return this.#failures.takeBack();
  }

  serverFor(address: Address): RoutedServer | undefined {
    return this.servers.find(({ matcher }) => matcher.test(address));
  }
}
