import type { DependencyOptions, Remote } from './faults/dependency.js';
import type { FaultKind } from './faults/kinds.js';

/** A fault that has happened in a run. */
export interface Fault {
  readonly kind: FaultKind;
  /** When it began, in milliseconds from the run's start. */
  readonly at: number;
}

/**
 * One user's phone or computer. It has its own `navigator.onLine`, `document.visibilityState`, cookies,
 * web storage and `Date`, and only its own listeners hear of its faults. The DOM is shared.
 */
export interface Device {
  /**
   * Calls `start` on this device, and returns the result. The methods of the result also run on this
   * device, but not those of the objects inside it. Several calls are like several tabs of one browser.
   *
   * @example
   * const bob = network.device('phone').open(() => new ChatClient('bob'));
   * await network.run(bob.connect());
   */
  open<Result>(start: () => Result): Result;
  /**
   * Drops the device's connections now, and fails its new ones for that long. Its page gets the events
   * `offline` and `online`.
   *
   * @example
   * phone.goOffline(30_000);
   * await network.heal(60_000); // Waits the 30 seconds out, and then a minute.
   */
  goOffline(milliseconds: number): void;
  /**
   * Hides the device's page now, for that long. Messages arrive, and its timers are slowed as in Chromium.
   *
   * @example
   * network.device().hide(600_000);
   */
  hide(milliseconds: number): void;
  /**
   * Puts the device to sleep now, for that long. It gets no event and no timer meanwhile, and its
   * `performance.now()` stands still while `Date` goes on. The timers that are overdue fire as it wakes.
   *
   * @example
   * laptop.sleep(3_600_000);
   */
  sleep(milliseconds: number): void;
}

/** A timer of the application's that has yet to fire. */
export interface PendingTimer {
  /** The milliseconds that it was set for. */
  readonly delay: number;
  /** Whether it is an interval. */
  readonly repeats: boolean;
  /** The line of code that set the timer. Only the run that a failure reports has it. */
  readonly line?: string;
}

/** The argument of a scenario. It lets time pass, and gives devices and dependencies. */
export interface Network {
  /** Lets time pass, while faults may happen. */
  run(milliseconds: number): Promise<void>;
  /**
   * Lets time pass until the promise settles, and returns its result. Faults may happen meanwhile.
   * If the promise has not settled an hour after the last fault, the run fails.
   *
   * @example
   * await network.run(client.connect());
   */
  run<Result>(promise: PromiseLike<Result>): Promise<Result>;
  /**
   * Use this before a user's action. It is like `run()`, but the search also tries returning early.
   * So the action happens at every moment in that time, such as in the middle of a handshake.
   *
   * While the device sleeps, the call lasts until it wakes.
   */
  runUpTo(milliseconds: number): Promise<void>;
  /**
   * Lets time pass with no new fault, so that your client can recover before you check it.
   *
   * The time counts from the end of any `crash`, `deploy`, `offline`, `hidden` or `sleep`. It also
   * waits for the browser to give up on a handshake or a close that has no answer. It does not wait
   * for an `outage`, so allow 30 seconds plus your client's longest delay between retries.
   */
  heal(milliseconds: number): Promise<void>;
  /**
   * Lets time pass with no new fault until the promise settles, and returns its result.
   *
   * @example
   * const history = await network.heal(client.loadHistory());
   */
  heal<Result>(promise: PromiseLike<Result>): Promise<Result>;
  /**
   * The device of that name, which is made at its first use. With no name, it is the device that the
   * scenario's own code runs on. The search strikes one device at a time.
   *
   * @example
   * const alice = network.device('laptop').open(() => new ChatClient('alice'));
   * const bob = network.device('phone').open(() => new ChatClient('bob'));
   */
  device(name?: string): Device;
  /**
   * The faults of this run so far, oldest first. Those that the scenario has caused itself are among them.
   *
   * @example
   * const isJustified = network.faults().some(({ kind }) => kind !== 'hidden');
   * if (!isJustified) expect(connections().count()).toBe(1);
   */
  faults(): Fault[];
  /**
   * Runs `check` after each event, each timer and each thing that a server does, for the rest of
   * the run. The check must throw to fail the run: returning `false` does not.
   */
  always(check: () => unknown): void;
  /**
   * A stand-in for an object or a function that production reaches over a network. Each call returns a
   * promise, and can be delayed or rejected before it runs, and again before its answer.
   *
   * The subject may be a real client, such as a `Pool` of pg or a `Redis` of ioredis. Virtual time stands
   * still while it works, and a call that does not answer within 10 real seconds fails the run.
   *
   * @example
   * const database = network.dependency('database', new OrdersInMemory());
   * serveApp('https://example.test', () => startBackend(database));
   */
  dependency<Subject extends object>(
    name: string,
    subject: Subject,
    options?: DependencyOptions,
  ): Remote<Subject>;
  /**
   * Your application's pending timers. Those of servers are not listed.
   *
   * @example
   * client.stop();
   * await network.heal(10_000);
   * expect(network.timers()).toEqual([]);
   */
  timers(): PendingTimer[];
}

/** A scenario starts its servers and its client, and throws if an expectation fails. */
export type Scenario<Result = unknown> = (network: Network) => Result;
