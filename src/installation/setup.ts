import { Emitter } from '../base/emitter.js';
import { usageError } from '../base/errors.js';
import type { Global } from '../base/global.js';
import type { Address } from '../network/address.js';
import { compilePatterns, type UrlMatcher } from '../network/url-pattern.js';
import { hasNodeHttp } from '../platform/node/http/patch.js';
import { fakeClassOf } from '../platform/websocket/fake-class.js';
import type { FakeClass } from '../platform/websocket/state.js';
import { checkInstallOptions, type InstallOptions } from './install-options.js';
import { SHORT_LIVED_PATCHES, type PatchKeeper } from './patch-keeper.js';
import type { ServedUrls } from './served-urls.js';
import { checkNotAborted } from './signal.js';

/** Overrules the option `only`. */
export interface UrlFilter {
  /** Whether to fake this socket. Nothing leaves the decision to `only`. */
  fakes(address: Address, protocols: readonly string[]): boolean | undefined;
}

interface SetupEvents {
  /** `install()`, `reset()` or `uninstall()` has been called, and has not yet looked at what is installed. */
  beforeChange: [call: string];
  /** This set-up is about to end, so that an `install()` can take its place. See `yieldToInstall()`. */
  yielding: [];
  /** An `install()` has taken this set-up's place. */
  replaced: [];
  /** A socket was not faked, as its URL is left out. */
  realSocket: [address: Address];
  /** A `WebSocketStream` was opened, which is never faked. */
  realStream: [url: string];
  /** A server now takes all HTTP requests to these URLs, and not only those of a protocol. */
  httpServed: [matcher: UrlMatcher];
}

/**
 * What lasts from `install()` to `uninstall()`, through each `reset()`. An entry that installs by itself
 * makes one, adjusts it, and gives it to `installWith()`.
 */
export class Setup {
  readonly events = new Emitter<SetupEvents>();
  readonly options: InstallOptions;
  readonly fakeClass: FakeClass;
  /** The class to make the global: the fake, or a subclass of it. */
  socketClass: typeof WebSocket;
  /** The URLs to fake, or nothing for all. */
  only: UrlMatcher[] | undefined;
  urlFilter: UrlFilter | undefined;
  patchKeeper: PatchKeeper = SHORT_LIVED_PATCHES;
  /** A sentence on where a socket may be that a wait has not seen. */
  unseenSocketsHint = hasNodeHttp() ? UNSEEN_IN_NODE : UNSEEN_IN_BROWSER;
  /** Set if the application's timers are on no clock of this process: a sentence on how to move them. */
  remoteClockHint: string | undefined;
  /** Whether the global has the fake. A browser may have no `WebSocket` to replace. */
  patched = false;
  /** Whether its installation has been set aside, so that others can take its place for a while. */
  isSuspended = false;
  /** Set where URLs are to stay off the real network even after their servers have gone. */
  servedUrls: ServedUrls | undefined;

  /** Checks the options, and changes nothing. */
  constructor(options: InstallOptions = {}) {
    checkInstallOptions(options);
    checkNotAborted('install()', options.signal);
    if (options.only !== undefined) this.only = compilePatterns('install({ only })', options.only);
    if (options.node && !hasNodeHttp()) {
      throw usageError(
        "install(): the option 'node' needs Node 20.16 or later. In a browser, leave it out.",
      );
    }
    this.options = { ...options };
    this.fakeClass = fakeClassOf((options.target ?? globalThis) as Global);
    this.socketClass = this.fakeClass.Fake;
  }
}

const UNSEEN_IN_NODE =
  "If the client is made at import, or opens its own TCP socket, see the table in ws-double's docs/clients.md.";
const UNSEEN_IN_BROWSER =
  'A socket that is opened in a Worker or in another window is real, and so is one that was opened at import, before install().';
