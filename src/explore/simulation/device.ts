import { runOn, type Actor } from '../../network/current-host.js';
import type { Global } from '../../base/global.js';
import { replaceMembers } from '../../platform/shadow.js';
import type { Installation } from '../../installation/installation.js';
import type { ScheduledTimer } from './clock/timer-heap.js';
import { isApplication, type VirtualTime } from './clock/virtual-time.js';

export const APPLICATION: Actor = { role: 'application' };

/** https://developer.chrome.com/blog/timer-throttling-in-chrome-88 */
const [WAKE_UP, INTENSIVE_WAKE_UP, LONG_CHAIN] = [1000, 60_000, 5];

type State = 'offline' | 'hidden' | 'asleep';

/** The machine and the page that all clients of one run share. */
export class Device {
  readonly #time: VirtualTime;
  readonly #installation: Installation;
  readonly #global: Partial<Global>;
  /** When each state ends, or has ended. */
  readonly #until = { offline: 0, hidden: 0, asleep: 0 };
  #hiddenSince = 0;
  /** For each state that the page has not been told the end of. */
  readonly #undos = new Map<State, () => void>();

  constructor(time: VirtualTime, installation: Installation) {
    this.#time = time;
    this.#installation = installation;
    this.#global = installation.global;
  }

  get hasPage(): boolean {
    return !!this.#global.document;
  }

  is(state: State): boolean {
    return this.#undos.has(state);
  }

  /** How much longer that lasts. */
  left(state: State): number {
    return Math.max(0, this.#until[state] - this.#time.now);
  }

  /** Whether the code of that host cannot run now, because it is on this device, which is asleep. */
  suspends(host: Actor | undefined): boolean {
    return this.left('asleep') > 0 && isApplication(host);
  }

  goOffline(milliseconds: number): void {
    const undo = replaceMembers(this.#global.navigator ?? {}, { onLine: false });
    this.#enter('offline', milliseconds, undo, () => this.tell('online'));
    this.tell('offline');
  }

  hide(milliseconds: number): void {
    const { document } = this.#global;
    const undo = replaceMembers(document ?? {}, { hidden: true, visibilityState: 'hidden' });
    const tell = (): void => this.#dispatch(document, 'visibilitychange', true);
    this.#hiddenSince = this.#time.now;
    this.#enter('hidden', milliseconds, undo, tell);
    tell();
  }

  sleep(milliseconds: number): void {
    this.#enter('asleep', milliseconds, () => {});
  }

  /** Fires an event on the window. */
  tell(type: 'online' | 'offline'): void {
    this.#dispatch(this.#window, type, false);
  }

  end(): void {
    for (const undo of this.#undos.values()) undo();
  }

  get #window(): EventTarget | undefined {
    const global = this.#global;
    return global.dispatchEvent ? (global as EventTarget) : global.window;
  }

  #enter(state: State, milliseconds: number, undo: () => void, tellEnd?: () => void): void {
    this.#until[state] = this.#time.now + milliseconds;
    this.#undos.set(state, undo);
    this.#time.holdBackBy((alarm) => this.#firesAt(alarm));
    const end = (): void => {
      // A sleeping page hears of it when it wakes.
      if (state !== 'asleep' && this.left('asleep')) {
        return this.#time.after(this.left('asleep'), end);
      }
      this.#undos.delete(state);
      undo();
      tellEnd?.();
    };
    this.#time.after(milliseconds, end);
  }

  #firesAt({ at, chain, origin }: ScheduledTimer): number {
    const { asleep, hidden } = this.#until;
    if (at < asleep) return asleep;
    if (at >= hidden || origin?.kind === 'task') return at;
    if (origin?.kind === 'frame') return hidden;
    const period = chain >= LONG_CHAIN ? INTENSIVE_WAKE_UP : WAKE_UP;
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
      wrap(() => void runOn(APPLICATION, () => target.dispatchEvent(event)));
    } finally {
      this.#window?.removeEventListener?.('error', onError, true);
    }
  }
}
