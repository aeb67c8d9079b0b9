import { Emitter } from '../../../base/emitter.js';
import type { Device } from '../../../network/device.js';
import type { ScheduledTimer } from '../clock/timer-heap.js';
import type { DeviceClock, VirtualTime } from '../clock/virtual-time.js';
import type { PageVisitor, SharedPage } from './shared-page.js';

/**
 * Chromium wakes a hidden page once a second. After a minute, it wakes long chains of timers only once a
 * minute. The delay and the length of the chain are as measured in Chromium 156.
 * https://developer.chrome.com/blog/timer-throttling-in-chrome-88
 */
const HIDDEN_WAKE_UP_MS = 1000;
const INTENSIVE_WAKE_UP_MS = 60_000;
const INTENSIVE_AFTER_MS = 60_000;
const INTENSIVE_CHAIN_LENGTH = 7;

type State = 'offline' | 'hidden' | 'asleep';

/** Takes a device offline, hides its page or puts it to sleep, each for some virtual time. */
export class SimulatedDevice implements DeviceClock, PageVisitor {
  readonly events = new Emitter<{ sleep: [] }>();
  readonly host: Device;
  /** Its place among the run's devices. The scenario's own is 1. */
  readonly number: number;
  /** How far its `Date` is ahead of the servers'. */
  skewMs = 0;
  /** Whether it has opened a connection, or been given code by `open()`. */
  hasClient = false;
  /** Whether its latest sleep was asked for by the scenario, and not chosen by the search. */
  wasPutToSleepByScenario = false;
  readonly #time: VirtualTime;
  readonly #page: SharedPage;
  /** When each state ends, or has ended. */
  readonly #until = { offline: 0, hidden: 0, asleep: 0 };
  /** When each state has last begun. */
  readonly #since = { offline: 0, hidden: 0, asleep: 0 };
  /** How long it has slept before its latest sleep. */
  #earlierSleepMs = 0;
  /** The states that the page is in. */
  readonly #states = new Set<State>();

  constructor(host: Device, number: number, time: VirtualTime, page: SharedPage) {
    this.host = host;
    this.number = number;
    this.#time = time;
    this.#page = page;
  }

  /** Names it in a report. */
  get description(): string {
    return this.host.name === undefined ? 'the device' : `the device '${this.host.name}'`;
  }

  get hasPage(): boolean {
    return this.#page.exists;
  }

  get hasSetTimers(): boolean {
    return this.#time.hasSetTimers(this.host);
  }

  get sleptMs(): number {
    const latestSleepMs = Math.min(this.#time.now, this.#until.asleep) - this.#since.asleep;
    return this.#earlierSleepMs + latestSleepMs;
  }

  /** Whether the page is in that state. A sleeping page stays in a state until it wakes. */
  is(state: State): boolean {
    return this.#states.has(state);
  }

  /** How much longer the state lasts, or 0. */
  remainingMs(state: State): number {
    return Math.max(0, this.#until[state] - this.#time.now);
  }

  goOffline(milliseconds: number): void {
    if (!this.host.isOffline) {
      this.host.goOffline();
      // The network is back at that very time, even if the page is asleep and learns of it later.
      const stopWatching = this.#time.onMove(() => {
        if (this.remainingMs('offline') > 0) return;
        stopWatching();
        this.host.goOnline();
      });
    }
    this.#enter('offline', milliseconds, () => this.#page.announceConnectivity(this));
  }

  hide(milliseconds: number): void {
    this.#enter('hidden', milliseconds, () => this.#page.announceVisibility(this));
  }

  /** The timers that fall due meanwhile fire on waking. */
  sleep(milliseconds: number): void {
    if (this.remainingMs('asleep') === 0) this.#earlierSleepMs = this.sleptMs;
    this.#enter('asleep', milliseconds, () => {});
    this.events.emit('sleep');
  }

  /** Each pending timer keeps the time that it has left, and so fires that much after waking. */
  sleepWithTimersPaused(milliseconds: number): void {
    this.#time.postponeTimersOf(this, milliseconds);
    this.sleep(milliseconds);
  }

  /** When a timer of this device's may fire, given that sleep stops timers and hiding slows them. */
  firesAt({ at, chain, origin }: ScheduledTimer): number {
    const { asleep, hidden } = this.#until;
    if (at < asleep) return asleep;
    if (at >= hidden || origin?.kind === 'task') return at;
    if (origin?.kind === 'frame') return hidden;
    const hiddenForMs = at - this.#since.hidden;
    const isIntensive = chain >= INTENSIVE_CHAIN_LENGTH && hiddenForMs > INTENSIVE_AFTER_MS;
    const period = isIntensive ? INTENSIVE_WAKE_UP_MS : HIDDEN_WAKE_UP_MS;
    return Math.min(hidden, this.#since.hidden + Math.ceil(hiddenForMs / period) * period);
  }

  /** Whether the hidden page has been woken for this timer. All such timers run before any message. */
  isWokenFor({ at, due, origin }: ScheduledTimer): boolean {
    const { now } = this.#time;
    if (!this.is('hidden') || at !== now || now === this.#since.hidden) return false;
    // A timer that has been set in this very instant was not there to be woken for.
    return due < at || !!origin?.delay;
  }

  /** A state that the device is in already lasts until the later of its two ends. */
  #enter(state: State, milliseconds: number, announce: () => void): void {
    const { now } = this.#time;
    if (this.remainingMs(state) === 0) this.#since[state] = now;
    this.#until[state] = Math.max(this.#until[state], now + milliseconds);
    const update = (): void => this.#updatePage(state, announce);
    this.#time.after(milliseconds, update);
    update();
  }

  /** Has the page enter or leave the state, as the time says. A sleeping page does so when it wakes. */
  #updatePage(state: State, announce: () => void): void {
    const asleepMs = this.remainingMs('asleep');
    if (state !== 'asleep' && asleepMs > 0) {
      this.#time.after(asleepMs, () => this.#updatePage(state, announce));
      return;
    }
    const isInState = this.remainingMs(state) > 0;
    if (isInState === this.is(state)) return;
    if (isInState) this.#states.add(state);
    else this.#states.delete(state);
    announce();
  }
}
