import { currentHost, NETWORK, type Actor } from '../../../network/current-host.js';
import { runRestOfTaskOn } from '../../../platform/node/follow-hosts.js';
import { callerLine } from '../caller-line.js';
import { TimerHeap, type ScheduledTimer, type TimerOrigin } from './timer-heap.js';

const IMMEDIATE = -(2 ** 40);

const OWN = { owner: NETWORK, chain: 0, origin: undefined };

const always = (): boolean => true;

/** Code that nobody can be named for, such as a framework's scheduler, is the application's. */
export const isApplication = (actor: Actor | undefined): boolean =>
  (actor?.role ?? 'application') === 'application';

/** The clock of each run. Stored schedules depend on the order of its timers. */
export class VirtualTime {
  /** When each run begins, in epoch milliseconds. On a whole second, as tokens expire on one. */
  readonly start = Math.ceil(Date.now() / 1000) * 1000;
  /** Milliseconds since the run began. */
  now = 0;
  /** Counts the runs. */
  runNumber = 0;
  readonly #heap = new TimerHeap();
  #rank = 0;
  #isRinging = false;
  #chain = 0;
  #notesLines = false;
  #holdBack: ((alarm: ScheduledTimer) => number) | undefined;

  /** The timer that is next. */
  get next(): ScheduledTimer | undefined {
    for (let alarm; (alarm = this.#heap.first);) {
      const at = this.#holdBack && isApplication(alarm.owner) ? this.#holdBack(alarm) : alarm.at;
      if (at <= alarm.at) return alarm;
      this.#heap.shift();
      this.#heap.push({ ...alarm, at });
    }
    return undefined;
  }

  /** `notesLines` is slow, and only for a run that is reported. */
  restart(notesLines: boolean): void {
    this.#heap.clear();
    this.now = this.#rank = this.#chain = 0;
    this.#notesLines = notesLines;
    this.#holdBack = undefined;
    this.runNumber++;
  }

  /** For the rest of the run, this says when each timer of the application's may fire. */
  holdBackBy(when: (alarm: ScheduledTimer) => number): void {
    this.#holdBack = when;
  }

  moveTo(time: number): void {
    this.now = time;
  }

  /** A task begins that no timer has brought. */
  endChain(): void {
    this.#chain = 0;
  }

  /** For a timer that the caller of `entry` is setting. */
  originOf(
    kind: TimerOrigin['kind'],
    delay: number,
    entry?: (...args: never[]) => unknown,
  ): TimerOrigin {
    return { kind, delay, line: this.#notesLines ? callerLine(entry) : undefined };
  }

  /** From inside a timer, no delay is a millisecond, so that a chain of them lets time pass. */
  set(origin: TimerOrigin, ring: () => void, isSet = always, owner = currentHost()): void {
    const at = this.now + (origin.delay || (this.#isRinging ? 1 : 0));
    const rank = ++this.#rank + (origin.kind === 'task' && !origin.delay ? IMMEDIATE : 0);
    this.#heap.push({ at, due: at, rank, owner, chain: this.#chain + 1, origin, isSet, ring });
  }

  /** For the network's own doings. */
  after(milliseconds: number, ring: () => void, isSet = always): void {
    const [at, rank] = [this.now + milliseconds, ++this.#rank];
    this.#heap.push({
      at,
      due: at,
      rank,
      owner: NETWORK,
      chain: 0,
      origin: undefined,
      isSet,
      ring,
    });
  }

  /** The same, and before the timers that were held back until then. */
  firstAfter(milliseconds: number, ring: () => void): void {
    const at = this.now + milliseconds;
    this.#heap.push({ ...OWN, at, due: this.now, rank: IMMEDIATE, isSet: always, ring });
  }

  runNext(): void {
    const alarm = this.next!;
    this.#heap.shift();
    this.now = alarm.at;
    this.#chain = alarm.chain;
    if (alarm.owner) runRestOfTaskOn(alarm.owner);
    this.#isRinging = true;
    try {
      alarm.ring();
    } finally {
      this.#isRinging = false;
    }
  }

  /** Those that the application has set, and could clear. */
  pendingTimers(): TimerOrigin[] {
    const own = this.#heap.list().filter(({ owner }) => isApplication(owner));
    return own.flatMap(({ origin }) => (origin && origin.kind !== 'limit' ? origin : []));
  }
}
