// installation/ is what `install()` sets up: it joins the platform's patches to a network, and keeps what
// the test sees of that network: its sockets, its waits, and the hints that explain a failure.
import type { Undo } from '../base/disposer.js';
import type { Global } from '../base/global.js';
import { truncate } from '../base/preview.js';
import type { Address } from '../network/address.js';
import type { Connection } from '../network/connection/connection.js';
import type { Request } from '../network/connection/request.js';
import { Network } from '../network/network.js';
import { activeRouter, type Router, type TakeRequest } from '../platform/node/router.js';
import { adapterHooks } from './adapter-hooks.js';
import { Failures } from './failures.js';
import { Hints } from './hints.js';
import type { InstallOptions } from './install-options.js';
import { MessageReaders } from './message-reader.js';
import type { Patch } from './patch-keeper.js';
import type { Setup } from './setup.js';
import { explain, snapshotOf } from './snapshot.js';
import { Tracker } from './tracker.js';
import { Waits } from './waits.js';

/** Takes the errors from later tasks, which have no call of the test's to be thrown from. */
export interface ErrorHandler {
  /** Whether it tells the whole story of a failure itself, so that a test's report is not needed. */
  readonly explainsFailures: boolean;
  report(error: unknown): void;
}

/** Takes each new socket of the application's. */
export interface ConnectionHandler {
  take(connection: Connection): void;
}

/** Everything that lives from one `install()` or `reset()` to the next. */
export class Installation implements Router {
  readonly setup: Setup;
  readonly global: Global;
  readonly options: InstallOptions;
  readonly network: Network;
  readonly waits: Waits;
  readonly tracker: Tracker;
  readonly hints: Hints;
  /** By default, an error fails the running test. */
  errorHandler: ErrorHandler;
  /** By default, a socket goes to the server for its URL, and shows in `connections()`. */
  connectionHandler: ConnectionHandler = { take: (connection) => this.#route(connection) };
  /** Set by the first server that speaks HTTP. */
  nodeRequestHandler: TakeRequest | undefined;
  readonly #failures = new Failures();
  /** The upgrades that are to stay real, once each. */
  readonly #passes = new Set<{ href: string }>();

  constructor(setup: Setup) {
    this.setup = setup;
    this.global = setup.fakeClass.realm.global;
    this.options = setup.options;
    this.errorHandler = this.#failures;
    this.hints = new Hints(setup);
    this.waits = new Waits(this.options.timeout, (lacksSocket) =>
      explain(snapshotOf(this, lacksSocket)),
    );
    this.tracker = new Tracker(this.waits);
    this.network = new Network(this.global, this.options, new MessageReaders(this.waits));
    this.network.events.on('error', (error) => this.report(error));
    this.network.events.on('usedAfterEnd', hintAtEarlierSocket);
    this.network.events.on('serverAdded', (server) => setup.servedUrls?.addServer(server));
  }

  /** False once `uninstall()` or `reset()` has ended it. */
  get isActive(): boolean {
    return this.network.isActive;
  }

  fakes(address: Address, protocols: readonly string[] = []): boolean {
    const { urlFilter, only } = this.setup;
    const decided = urlFilter?.fakes(address, protocols);
    return decided ?? only?.some((matcher) => matcher.test(address)) ?? true;
  }

  leftOut(address: Address): void {
    this.hints.leftOut(address.href);
    this.setup.events.emit('realSocket', address);
  }

  /** Leaves one upgrade to this URL real, unless it is undone first. */
  letThrough(address: Address): Undo {
    const pass = { href: address.href };
    this.#passes.add(pass);
    this.hints.expect(address.href);
    return () => {
      this.#passes.delete(pass);
    };
  }

  get takeRequest(): TakeRequest | undefined {
    return this.nodeRequestHandler ?? this.setup.servedUrls?.nodeRequestHandler;
  }

  takesUpgrade(request: Request): boolean {
    const { address } = request;
    const pass = [...this.#passes].find(({ href }) => href === address.href);
    if (pass) {
      this.#passes.delete(pass);
      return false;
    }
    if (!this.options.node && !this.#isClaimed(request)) return false;
    if (this.fakes(address)) return true;
    this.leftOut(address);
    return false;
  }

  knowsHost(origin: Address): ReturnType<Router['knowsHost']> {
    if (!this.options.node) return undefined;
    const served = this.network.servers.map(({ matcher }) => matcher);
    const { servedUrls, only = [] } = this.setup;
    const matchers = [...served, ...(servedUrls?.matchers ?? []), ...only];
    const found = matchers.map((matcher) => matcher.namesHost?.(origin));
    return found.includes('exactly') ? 'exactly' : found.find(Boolean);
  }

  track(connection: Connection): void {
    this.connectionHandler.take(connection);
  }

  report(error: unknown): void {
    this.errorHandler.report(error);
  }

  /** Applies a patch to its global, at least until the undo. */
  hold(patch: Patch): Undo {
    return this.setup.patchKeeper.apply(patch, this.global);
  }

  /** Runs at `uninstall()` or `reset()`. */
  atEnd(cleanup: Undo): void {
    this.network.atEnd(cleanup);
  }

  /** Ends it, whatever throws on the way. Returns the errors that its test has not been told of. */
  dispose(call: string): unknown[] {
    const errors: unknown[] = [];
    try {
      this.network.end();
    } catch (error) {
      errors.push(error);
    }
    this.waits.interruptAll(call);
    this.tracker.clear();
    return [...this.#failures.takeBack(), ...errors];
  }

  #isClaimed(request: Request): boolean {
    const server = this.network.serverFor(request.address) ?? this.setup.servedUrls;
    return server?.claims(request) ?? false;
  }

  #route(connection: Connection): void {
    this.network.serverFor(connection.address)?.take(connection);
    this.network.addChannel(connection);
    this.tracker.add(connection);
    adapterHooks().onConnection?.(connection);
  }
}

/** The hint goes to whichever installation is current, since that is the one whose test will fail. */
function hintAtEarlierSocket({ href }: Address): void {
  activeRouter()?.hints.add(
    `The application is still using a socket of an earlier installation: ${truncate(href)}. Call ` +
      "reset() between tests in place of uninstall(), or load the application's module afresh.",
  );
}
