import type { Connection } from '../connection/connection.js';
import { mistake } from '../base/errors.js';
import type { FakeClass } from '../patches/web-socket/fake-class.js';
import type { Installation } from './installation.js';

/** What every copy of this package on one global has in common. */
interface SharedState {
  installation?: Installation;
  /** The fake class of each target, which outlives an installation. */
  readonly fakes: WeakMap<object, FakeClass>;
  readonly forwarders: WeakSet<object>;
  /** The classes' prototypes that serve both real and fake sockets. */
  readonly bridges: WeakSet<object>;
  /** Set by the Jest adapter. */
  onInstall?: () => void;
  /** Set by the page script. */
  onConnection?: (connection: Connection) => void;
  /** Set by the Jasmine and Vitest adapters. Returns whether a test took the error. */
  failTest?: (error: unknown) => boolean;
}

const KEY = Symbol.for('ws-double');
const holder = globalThis as { [KEY]?: SharedState };

export function sharedState(): SharedState {
  if (!holder[KEY]) {
    const value = { fakes: new WeakMap(), forwarders: new WeakSet(), bridges: new WeakSet() };
    Object.defineProperty(holder, KEY, { value, configurable: true });
  }
  return holder[KEY]!;
}

export function currentInstallation(): Installation | undefined {
  return holder[KEY]?.installation;
}

export function requireInstallation(call: string): Installation {
  const installation = currentInstallation();
  if (installation) return installation;
  throw mistake(`${call}: the fake is not installed. Call install() first, such as in beforeEach.`);
}
