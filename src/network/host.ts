import { Disposer, type Undo } from '../base/disposer.js';
import { forEachThenThrow } from '../base/errors.js';

/** What a host can do to a connection or a request that has an end on it. */
export interface HostedChannel {
  /** The host that opened it has ended. */
  orphan(): void;
  interrupt(): Undo;
}

/**
 * A machine that runs code. It owns what its code starts, such as timers, sockets and listeners on
 * shared objects, and ends all of that when it ends.
 */
export class Host {
  /** A `device` runs the application. The `network` runs only the timers of links and faults. */
  readonly kind: 'device' | 'server' | 'network';
  /** The connections and requests that its code has opened, and that have not closed. */
  readonly outgoingChannels = new Set<HostedChannel>();
  /** Whether its code has set a timer or asked for real work, so that more may come of it. */
  hasStartedWork = false;
  readonly #owned = new Disposer();
  #hasEnded = false;
  /** Set while it is offline: what waits for it to be back. */
  #waitingForNetwork: (() => void)[] | undefined;

  constructor(kind: Host['kind']) {
    this.kind = kind;
  }

  /** Once this is true, none of its code is to run again. */
  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  get isOffline(): boolean {
    return this.#waitingForNetwork !== undefined;
  }

  /** Only sets the state. Whoever takes a host offline decides what becomes of its connections. */
  goOffline(): void {
    this.#waitingForNetwork ??= [];
  }

  goOnline(): void {
    const waiting = this.#waitingForNetwork ?? [];
    this.#waitingForNetwork = undefined;
    for (const action of waiting) action();
  }

  /** Acts now, or else when the host is back online. */
  whenOnline(action: () => void): void {
    if (this.#waitingForNetwork) this.#waitingForNetwork.push(action);
    else action();
  }

  /**
   * Calls `release` when the host ends, or now if it has ended. Returns a function that unregisters
   * `release` without calling it, for a thing that has finished by itself.
   */
  own(release: Undo): () => void {
    if (!this.#hasEnded) return this.#owned.add(release);
    release();
    return () => {};
  }

  /** Releases all that it owns, newest first, and then drops the connections and requests that its own code has opened. */
  end(): void {
    this.#hasEnded = true;
    const steps = [() => this.#owned.dispose(), () => this.#dropChannels()];
    forEachThenThrow(steps, (step) => step());
  }

  #dropChannels(): void {
    const channels = [...this.outgoingChannels];
    this.outgoingChannels.clear();
    forEachThenThrow(channels, (channel) => channel.orphan());
  }
}

/** Runs the server code that cannot crash: scripts, dependencies, and servers that the test has made itself. */
export const SERVERS = /* @__PURE__ */ new Host('server');

/** Owns the timers of links and faults, so that they outlive the host that has caused them. */
export const NETWORK = /* @__PURE__ */ new Host('network');
