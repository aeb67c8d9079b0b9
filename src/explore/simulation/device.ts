import { runOn, type Actor } from '../../network/current-host.js';
import type { Global } from '../../base/global.js';
import { replaceMembers } from '../../platform/shadow.js';
import type { Installation } from '../../installation/installation.js';
import type { ScheduledTimer } from './clock/timer-heap.js';
import { isApplication, type VirtualTime } from './clock/virtual-time.js';

export const APPLICATION: Actor = { role: 'application' };

/** https://developer.chrome.com/blog/timer-throttling-in-chrome-88 */
const HIDDEN_WAKE_UP_MS = 1000;
const INTENSIVE_WAKE_UP_MS = 60_000;
const INTENSIVE_CHAIN_LENGTH = 5;

type State = 'offline' | 'hidden' | 'asleep';

/** The machine and the page that all clients of one run share. */
export class Device {
  readonly #time: VirtualTime;
  readonly #installation: Installation;
  readonly #global: Partial<Global>;
  /** When each state ends, or has ended. */
  readonly #until = { offline: 0, hidden: 0, asleep: 0 };
  #hiddenSince = 0;
  /** What undoes each state that the page is in. */
  readonly #undos = new Map<State, () => void>();

  constructor(time: VirtualTime, installation: Installation) {
    this.#time = time;
    this.#installation = installation;
    this.#global = installation.global;
  }

  get hasPage(): boolean {
    return !!this.#global.document;
  }

  /** Whether the page is in that state. A sleeping page stays in a state until it wakes. */
  is(state: State): boolean {
    return this.#undos.has(state);
  }

  /** How much longer the state lasts, or 0. */
  remainingMs(state: State): number {
    return Math.max(0, this.#until[state] - this.#time.now);
  }

  /** Whether the code of that host cannot run now, because it is on this device, which is asleep. */
  suspends(host: Actor | undefined): boolean {
    return this.remainingMs('asleep') > 0 && isApplication(host);
  }

  goOffline(milliseconds: number): void {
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

  /** Puts back what the states have changed on the page, without firing events. */
  end(): void {
    for (const undo of this.#undos.values()) undo();
  }

  get #window(): EventTarget | undefined {
    const global = this.#global;
    return global.dispatchEvent ? (global as EventTarget) : global.window;
  }

  #enter(state: State, milliseconds: number, undo: () => void, announceEnd?: () => void): void {
    this.#until[state] = this.#time.now + milliseconds;
    this.#undos.set(state, undo);
    this.#time.setThrottle((timer) => this.#firesAt(timer));
    const end = (): void => {
      // A sleeping page learns of the end when it wakes.
      if (state !== 'asleep' && this.remainingMs('asleep')) {
        this.#time.after(this.remainingMs('asleep'), end);
        return;
      }
      this.#undos.delete(state);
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
    this.#window?.addEventListener?.('error', onError, true);
    try {
      wrap(() => {
        runOn(APPLICATION, () => target.dispatchEvent(event));
      });
    } finally {
      this.#window?.removeEventListener?.('error', onError, true);
    }
  }
}
