import type { Global } from '../../../base/global.js';
import type { Installation } from '../../../installation/installation.js';
import { runOn } from '../../../network/current-host.js';
import { isOnDevice, type Device } from '../../../network/device.js';
import type { Host } from '../../../network/host.js';
import { replaceMembers } from '../../../platform/patch.js';
import type { ScheduledTimer } from '../clock/timer-heap.js';
import type { VirtualTime } from '../clock/virtual-time.js';

/** https://developer.chrome.com/blog/timer-throttling-in-chrome-88 */
const HIDDEN_WAKE_UP_MS = 1000;
const INTENSIVE_WAKE_UP_MS = 60_000;
const INTENSIVE_CHAIN_LENGTH = 5;

type State = 'offline' | 'hidden' | 'asleep';

/** Takes a device offline, hides its page or puts it to sleep, each for some virtual time. */
export class SimulatedDevice {
  readonly host: Device;
  readonly #time: VirtualTime;
  readonly #installation: Installation;
  readonly #global: Partial<Global>;
  /** When each state ends, or has ended. */
  readonly #until = { offline: 0, hidden: 0, asleep: 0 };
  #hiddenSince = 0;
  /** The states that the page is in. */
  readonly #states = new Set<State>();

  constructor(time: VirtualTime, installation: Installation) {
    this.host = installation.network.device;
    this.#time = time;
    this.#installation = installation;
    this.#global = installation.global;
  }

  get hasPage(): boolean {
    return !!this.#global.document;
  }

  /** Whether the page is in that state. A sleeping page stays in a state until it wakes. */
  is(state: State): boolean {
    return this.#states.has(state);
  }

  /** How much longer the state lasts, or 0. */
  remainingMs(state: State): number {
    return Math.max(0, this.#until[state] - this.#time.now);
  }

  /** Whether the code of that host cannot run now, because it is on this device, which is asleep. */
  suspends(host: Host | undefined): boolean {
    return this.remainingMs('asleep') > 0 && isOnDevice(host);
  }

  goOffline(milliseconds: number): void {
    this.host.goOffline();
    // The network is back at that very time, even if the page is asleep and learns of it later.
    const stopWatching = this.#time.onMove(() => {
      if (this.remainingMs('offline') > 0) return;
      stopWatching();
      this.host.goOnline();
    });
    const undo = replaceMembers(this.#global.navigator ?? {}, { onLine: false });
    this.#enter('offline', milliseconds, undo, () => this.fireOnWindow('online'));
    this.fireOnWindow('offline');
  }

  hide(milliseconds: number): void {
    const { document } = this.#global;
    const undo = replaceMembers(document ?? {}, { hidden: true, visibilityState: 'hidden' });
    const announce = (): void => this.#dispatch(document, 'visibilitychange', true);
    this.#hiddenSince = this.#time.now;
    this.#enter('hidden', milliseconds, undo, announce);
    announce();
  }

  sleep(milliseconds: number): void {
    this.#enter('asleep', milliseconds, () => {});
  }

  /** Fires an event on the window. */
  fireOnWindow(type: 'online' | 'offline'): void {
    this.#dispatch(this.#window, type, false);
  }

  get #window(): EventTarget | undefined {
    const global = this.#global;
    return global.dispatchEvent ? (global as EventTarget) : global.window;
  }

  #enter(state: State, milliseconds: number, undo: () => void, announceEnd?: () => void): void {
    this.#until[state] = this.#time.now + milliseconds;
    this.#states.add(state);
    const disown = this.host.own(undo);
    this.#time.setThrottle((timer) => this.#firesAt(timer));
    const end = (): void => {
      // A sleeping page learns of the end when it wakes.
      if (state !== 'asleep' && this.remainingMs('asleep')) {
        this.#time.after(this.remainingMs('asleep'), end);
        return;
      }
      this.#states.delete(state);
      disown();
      undo();
      announceEnd?.();
    };
    this.#time.after(milliseconds, end);
  }

  /** When a timer of the application's may fire, given that sleep stops timers and hiding slows them. */
  #firesAt({ at, chain, origin }: ScheduledTimer): number {
    const { asleep, hidden } = this.#until;
    if (at < asleep) return asleep;
    if (at >= hidden || origin?.kind === 'task') return at;
    if (origin?.kind === 'frame') return hidden;
    const period = chain >= INTENSIVE_CHAIN_LENGTH ? INTENSIVE_WAKE_UP_MS : HIDDEN_WAKE_UP_MS;
    const since = this.#hiddenSince;
    return Math.min(hidden, since + Math.ceil((at - since) / period) * period);
  }

  #dispatch(target: EventTarget | undefined, type: string, bubbles: boolean): void {
    if (!target?.dispatchEvent) return;
    const { wrap = (run): void => run() } = this.#installation.options;
    // What a listener throws is to fail this run, and not the whole test.
    const onError = (event: Event): void => {
      event.preventDefault();
      event.stopImmediatePropagation();
      this.#installation.report((event as ErrorEvent).error);
    };
    const event = new (this.#global.window?.Event ?? Event)(type, { bubbles });
    // Node's `removeEventListener()` overlooks a plain `true` in place of these options.
    const options = { capture: true };
    this.#window?.addEventListener?.('error', onError, options);
    try {
      wrap(() => {
        runOn(this.host, () => target.dispatchEvent(event));
      });
    } finally {
      this.#window?.removeEventListener?.('error', onError, options);
    }
  }
}
