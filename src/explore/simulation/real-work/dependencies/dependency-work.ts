// This folder makes a run wait for the promises of its dependencies, so that a query to a real database
// takes no virtual time, and its answer comes at the same point in every run.
//
// A call may also be waiting for the run itself: for a lock that another call will release, or for a
// timer of a dependency in memory. So a run waits in stages:
//
// 1. At first nothing else happens.
// 2. After a short silence, the call counts as blocked, and the other tasks of this instant go on.
// 3. Time goes on too if the dependency is in memory, or if a fault is holding another call back.
// 4. Otherwise the run fails, after `MAX_WAIT_MS`.
import type { Undo } from '../../../../base/disposer.js';
import { usageError } from '../../../../base/errors.js';
import { DependencyHost } from './dependency-host.js';
import { watchDriverSockets } from './driver-sockets.js';

const BLOCKED_AFTER_MS = 500;
const MAX_WAIT_MS = 10_000;

/** A server sends a published message on another socket than its answer, and either may come first. */
const PUSH_WAIT_MS = 10;

interface PendingCall {
  readonly host: DependencyHost;
  /** Such as `database.query`. */
  readonly name: string;
  readonly args: readonly unknown[];
  /** Whether anybody is left to hear the answer. */
  isWanted(): boolean;
}

/** Calls are alike if they have the same method and the same first text, such as a query or a key. */
function questionOf({ name, args }: PendingCall): string {
  return `${name} ${args.find((argument) => typeof argument === 'string') ?? ''}`;
}

/** The calls that have reached a dependency, and whose promises are pending. One for each search. */
export class DependencyWork {
  /** Set when a call has been given up, until the end of the run. */
  failure: Error | undefined;
  readonly #hosts = new Map<string, DependencyHost>();
  readonly #calls = new Set<PendingCall>();
  /** The names of calls in memory that have been blocked before, so that the first stage would be wasted. */
  readonly #blockedNames = new Set<string>();
  readonly #answeredQuestions = new Set<string>();
  readonly #callsHeldByFaults = new Set<object>();
  readonly #hostsWithListeners = new Set<DependencyHost>();
  /** Real milliseconds that the run has waited since a call last began or ended. */
  #silenceMs = 0;
  #expectsPush = false;
  #unwatchSockets: Undo | undefined;

  /** Whether virtual time has to stand still. */
  get holdsTime(): boolean {
    return this.#callsHeldByFaults.size === 0 && !!this.#find(({ host }) => host.isReal);
  }

  /** Whether a call is pending whose like has never had an answer in this search. A run does not end with one. */
  get awaitsFirstAnswer(): boolean {
    return this.#findNeverAnswered() !== undefined;
  }

  hostOf(dependencyName: string): DependencyHost {
    this.#unwatchSockets ??= watchDriverSockets();
    if (!this.#hosts.has(dependencyName)) this.#hosts.set(dependencyName, new DependencyHost());
    return this.#hosts.get(dependencyName)!;
  }

  /** A call has returned a promise. Returns a function to call when that has settled. */
  begin(call: PendingCall): () => void {
    this.#calls.add(call);
    this.noteActivity();
    return () => {
      if (!this.#calls.delete(call)) return;
      this.#answeredQuestions.add(questionOf(call));
      this.#expectsPush = [...this.#hostsWithListeners].some((host) => host.isReal);
      this.noteActivity();
    };
  }

  /** Something has happened that may let a blocked call go on. */
  noteActivity(): void {
    this.#silenceMs = 0;
  }

  /** The dependency has been given a function, which it may call at any time. */
  noteListener(host: DependencyHost): void {
    this.#hostsWithListeners.add(host);
  }

  /** A fault holds a call back until the returned function is called. */
  noteHeldCall(): () => void {
    const call = {};
    this.#callsHeldByFaults.add(call);
    return () => this.#callsHeldByFaults.delete(call);
  }

  /** The first stage. Returns whether the run should do nothing for `pauseMs`, and counts that pause. */
  waitForAnswers(pauseMs: number): boolean {
    if (this.#calls.size === 0 && !this.#expectsPush) return false;
    const isDue = this.#find((call) => this.#mayAnswerByItself(call));
    const limitMs = isDue ? BLOCKED_AFTER_MS : PUSH_WAIT_MS;
    if ((isDue || this.#expectsPush) && this.#silenceMs < limitMs) {
      this.#silenceMs += pauseMs;
      return true;
    }
    this.#expectsPush = false;
    if (isDue) for (const { name } of this.#calls) this.#blockedNames.add(name);
    return false;
  }

  /** The last stage. Returns whether the run has a call to pause for, and throws when it has paused too long. */
  waitForBlockedCall(pauseMs: number): boolean {
    const call = this.#find(({ host }) => host.isReal) ?? this.#findNeverAnswered();
    if (!call) return false;
    this.#silenceMs += pauseMs;
    if (this.#silenceMs <= MAX_WAIT_MS) return true;
    this.#calls.clear();
    this.failure = usageError(
      `${call.name}() did not answer within ${MAX_WAIT_MS / 1000} s of real time. Virtual time stands still ` +
        'while a dependency works, so a call cannot wait for a later timer, as for a lock that is held ' +
        'across one, or for a blocking read. Check that its server is running, and that no transaction was left open.',
    );
    throw this.failure;
  }

  endRun(): void {
    this.failure = undefined;
    this.#calls.clear();
    this.#callsHeldByFaults.clear();
    this.#hostsWithListeners.clear();
    this.#expectsPush = false;
    for (const host of this.#hosts.values()) host.endRun();
  }

  stop(): void {
    this.#unwatchSockets?.();
  }

  #mayAnswerByItself({ host, name }: PendingCall): boolean {
    return host.isReal || (!host.hasVirtualTimer && !this.#blockedNames.has(name));
  }

  #findNeverAnswered(): PendingCall | undefined {
    return this.#find(
      (call) => !call.host.hasVirtualTimer && !this.#answeredQuestions.has(questionOf(call)),
    );
  }

  #find(test: (call: PendingCall) => boolean): PendingCall | undefined {
    for (const call of this.#calls) if (call.isWanted() && test(call)) return call;
    return undefined;
  }
}
