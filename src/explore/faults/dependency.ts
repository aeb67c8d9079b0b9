// A call of a dependency travels over a link, where faults can strike it. stand-in/ makes the object that
// `network.dependency()` returns, whose methods make these calls.
import { combineUndos, type Undo } from '../../base/disposer.js';
import { isThenable } from '../../base/thenable.js';
import type { Installation } from '../../installation/installation.js';
import { currentHost, runOn } from '../../network/current-host.js';
import type { Host } from '../../network/host.js';
import { Link, type Step } from '../../network/link/link.js';
import { isServerProcess } from '../../network/server-process.js';
import type { DependencyHost } from '../simulation/real-work/dependencies/dependency-host.js';
import type { DependencyWork } from '../simulation/real-work/dependencies/dependency-work.js';

/** Options of `network.dependency()`. */
export interface DependencyOptions {
  /**
   * The faults that its calls can suffer: `delay` holds a call back, and `drop` rejects it.
   * Default: both, or whichever of the two are in the search's own list of `kinds`.
   */
  kinds?: readonly ('delay' | 'drop')[];
  /**
   * Called, and awaited, when a server that has used the dependency dies. Do here what the real thing does
   * when it loses a client, such as to roll back the open transaction. A call that the dead server had
   * made, and that has not arrived yet, is lost. The end of a run does not call this.
   *
   * @example
   * network.dependency('database', pglite, { onCrash: () => pglite.exec('ROLLBACK') });
   */
  onCrash?: () => unknown;
}

/** The client of a real server, such as a `Pool` of pg or a `Redis` of ioredis. Its methods are async already. */
type Driver = Record<'on' | 'connect', AnyFunction> &
  (Record<'end', AnyFunction> | Record<'quit', AnyFunction>);
type AnyFunction = (...args: never[]) => unknown;

/** An object or a function whose every call returns a promise. */
export type Remote<Subject> = Subject extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : Subject extends
        readonly unknown[] | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | Date | Driver
    ? Subject
    : Subject extends object
      ? { [Key in keyof Subject]: Remote<Subject[Key]> }
      : Subject;

/** What has become of a call. */
export type Answer = { value: unknown } | { error: unknown };

/** Hears how each call of a dependency gets on. */
export interface CallListener {
  onCall(call: DependencyCall): void;
  /** The call has reached the real object, and is about to run there. */
  onArrival(call: DependencyCall): void;
  /** The answer has reached the caller. */
  onAnswer(call: DependencyCall, answer: Answer): void;
}

/** Where a dependency belongs. */
export interface DependencyContext {
  readonly installation: Installation;
  /** Which of the run's dependencies this is, counted from 1. */
  readonly number: number;
  readonly listener: CallListener;
  readonly work: DependencyWork;
}

/** One dependency in one run. */
export interface Dependency extends DependencyContext {
  readonly kinds: DependencyOptions['kinds'];
  /** Runs the real object's code. */
  readonly host: DependencyHost;
}

/** What a call is to do. */
export interface CallRequest {
  /** Such as `database.save`. */
  readonly name: string;
  readonly args: readonly unknown[];
  /** Calls the real method. */
  run(): unknown;
  /** Asked on arrival. A call that is lost does not run, and has no answer. */
  isLost(): boolean;
  /** A fault has lost the call or its answer. */
  onDrop(): void;
}

/** One call, with a step each way. Each call has its own link, so that a later one can overtake it. */
export class DependencyCall {
  readonly link: Link;
  /** Such as `database.save`. */
  readonly name: string;
  readonly args: readonly unknown[];
  readonly dependencyNumber: number;
  readonly kinds: DependencyOptions['kinds'];
  readonly caller: Host | undefined = currentHost();
  readonly promise: Promise<unknown>;
  readonly #dependency: Dependency;
  readonly #request: CallRequest;
  #phase: 'outbound' | 'returning' | 'dropped' = 'outbound';
  #step: Step;
  readonly #letCallerExit: Undo | undefined;
  #settle!: (answer: Answer) => void;

  constructor(dependency: Dependency, request: CallRequest) {
    this.link = new Link(dependency.installation.network);
    this.name = request.name;
    this.args = request.args;
    this.dependencyNumber = dependency.number;
    this.kinds = dependency.kinds;
    this.#dependency = dependency;
    this.#request = request;
    this.promise = new Promise((resolve, reject) => {
      this.#settle = (answer): void =>
        'value' in answer ? resolve(answer.value) : reject(answer.error);
    });
    if (isServerProcess(this.caller)) {
      this.#letCallerExit = this.caller.keepAlive({ hasRef: () => true });
    }
    this.#step = this.link.queueAtServer(() => runOn(dependency.host, () => this.#arrive()));
    dependency.listener.onCall(this);
  }

  /** Whether the call has no answer yet. */
  get isOutbound(): boolean {
    return this.#phase === 'outbound';
  }

  get canFail(): boolean {
    return this.#phase !== 'dropped' && !this.caller?.hasEnded;
  }

  /** Holds back the call or its answer. Returns a function that lets it go on. */
  pause(): () => void {
    return combineUndos([this.link.interrupt(), this.#dependency.work.noteHeldCall()]);
  }

  /** Loses the call or its answer, and rejects the caller's promise. */
  drop(): void {
    this.#step.take();
    this.#request.onDrop();
    const error = new Error(`${this.name}: the connection was lost`);
    this.#answer({ error: Object.assign(error, { code: 'ECONNRESET' }) }, 'dropped');
  }

  #arrive(): void {
    if (this.#request.isLost()) return;
    this.#dependency.listener.onArrival(this);
    try {
      const result = this.#request.run();
      if (isThenable(result)) this.#awaitAnswer(result);
      else this.#answer({ value: result });
    } catch (error) {
      this.#answer({ error });
    }
  }

  #awaitAnswer(result: PromiseLike<unknown>): void {
    const { work, host, installation } = this.#dependency;
    const { name, args } = this;
    const end = work.begin({ host, name, args, isWanted: () => !this.caller?.hasEnded });
    const settle = (answer: Answer): void => {
      end();
      // A real server may answer after the run has ended.
      if (installation.isActive) this.#answer(answer);
    };
    result.then(
      (value) => settle({ value }),
      (error) => settle({ error }),
    );
  }

  #answer(answer: Answer, phase: 'returning' | 'dropped' = 'returning'): void {
    this.#phase = phase;
    this.#step = this.link.queueAtServer(() => {
      // A process that has died hears no answer.
      if (this.caller?.hasEnded) return;
      this.#letCallerExit?.();
      this.#dependency.listener.onAnswer(this, answer);
      this.#settle(answer);
    });
  }
}
