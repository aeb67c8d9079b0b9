import type { Address } from '../connection/address.js';
import type { Connection } from '../connection/connection.js';
import { mistake } from '../base/errors.js';
import type { MessageData, WaitOptions } from '../connection/public-types.js';
import type { Request } from '../connection/ports.js';
import type { Realm } from '../clients/browser/realm.js';
import type { Switchboard } from '../clients/browser/socket-class.js';
import { Failures } from './failures.js';
import type { FakeClass } from '../patches/web-socket/fake-class.js';
import type { InstallOptions } from './install.js';
import { MessageReader } from './message-reader.js';
import { sharedState } from './shared-state.js';
import { Steps } from './steps.js';
import { bridgeSubclass } from '../patches/web-socket/subclass-bridge.js';
import { Tracker } from './tracker.js';
import { compilePatterns, type UrlMatcher } from './url-pattern.js';
import { Waits } from './waits.js';

/** Everything that lives from one `install()` to its `uninstall()`. */
export class Installation implements Switchboard {
  readonly fakeClass: FakeClass;
  readonly realm: Realm;
  readonly holdClose: boolean;
  readonly wrap: InstallOptions['wrap'];
  readonly waits: Waits;
  readonly tracker: Tracker;
  readonly steps = new Steps((error) => this.report(error));
  /** The scripted servers, newest first. Each says whether it takes a connection. */
  servers: ((connection: Connection) => boolean)[] = [];
  /** The URLs to fake, or nothing for all. */
  only: UrlMatcher[] | undefined;
  active = true;
  /** False in a browser that has no `WebSocket` to replace. */
  patched = false;
  /** True while the real class is being constructed. */
  passingThrough = false;
  readonly #failures = new Failures();
  readonly #readers = new WeakMap<Connection, MessageReader>();

  constructor(fakeClass: FakeClass, options: InstallOptions) {
    this.fakeClass = fakeClass;
    this.realm = fakeClass.realm;
    this.holdClose = options.holdClose ?? false;
    this.wrap = options.wrap;
    if (options.only !== undefined) this.only = compilePatterns('install({ only })', options.only);
    this.waits = new Waits(options.timeout);
    this.tracker = new Tracker(this.waits);
  }

  isScripting(connection: Connection): boolean {
    return this.steps.isUnderWay(connection);
  }

  fakes(address: Address): boolean {
    return this.only?.some((matcher) => matcher.test(address)) ?? true;
  }

  passThrough({ address }: Request, args: unknown[], newTarget: object): WebSocket | undefined {
    if (this.fakes(address)) return undefined;
    const { Fake, Real } = this.fakeClass;
    // Coming back here means that what was taken for the real class is a wrapper of the fake.
    if (!Real || this.passingThrough) {
      throw mistake(
        `new WebSocket(): ${address.href} matches no pattern of the option 'only', and there is no ` +
          'real WebSocket to give it to. Add a pattern for it, or set the global before install().',
      );
    }
    const direct = newTarget === Fake;
    if (!direct) bridgeSubclass(newTarget, { fake: Fake.prototype, real: Real.prototype });
    this.passingThrough = true;
    try {
      return Reflect.construct(Real, args, direct ? Real : (newTarget as typeof WebSocket));
    } finally {
      this.passingThrough = false;
    }
  }

  track(connection: Connection): void {
    this.servers.some((take) => take(connection));
    this.tracker.add(connection);
    sharedState().onConnection?.(connection);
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

  /** Ends it, and returns the errors that its test has not been told of. */
  dispose(): unknown[] {
    this.active = false;
    this.servers = [];
    this.steps.clear();
    this.waits.interruptAll();
    this.tracker.clear();
    return this.#failures.takeBack();
  }
}
