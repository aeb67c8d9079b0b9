// `network.dependency()`: a stand-in whose calls travel over a link, where faults can strike them.
import { tagOf } from '../../base/bytes.js';
import { checkFields, checkValue } from '../../base/checks.js';
import type { Undo } from '../../base/disposer.js';
import { isThenable } from '../../base/thenable.js';
import type { Installation } from '../../installation/installation.js';
import { bindToHost, currentHost, runOn } from '../../network/current-host.js';
import { SERVERS, type Host } from '../../network/host.js';
import { Link, type Step } from '../../network/link/link.js';
import { isServerProcess } from '../../network/server-process.js';

type Method = (...args: unknown[]) => unknown;

/** Options of `network.dependency()`. */
export interface DependencyOptions {
  /** The faults of its calls. Default: both, or those of them that `explore()` has in its list of `kinds`. */
  kinds?: readonly ('delay' | 'drop')[];
}

/** An object or a function whose every call returns a promise. */
export type Remote<Subject> = Subject extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : Subject extends readonly unknown[] | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | Date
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
}

interface Dependency extends DependencyContext, DependencyOptions {}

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
  readonly #listener: CallListener;
  #phase: 'outbound' | 'returning' | 'dropped' = 'outbound';
  #step: Step;
  readonly #letCallerExit: Undo | undefined;
  #settle!: (answer: Answer) => void;

  constructor(dependency: Dependency, name: string, args: unknown[], run: () => unknown) {
    this.link = new Link(dependency.installation.network);
    this.name = name;
    this.args = args;
    this.dependencyNumber = dependency.number;
    this.kinds = dependency.kinds;
    this.#listener = dependency.listener;
    this.promise = new Promise((resolve, reject) => {
      this.#settle = (answer): void =>
        'value' in answer ? resolve(answer.value) : reject(answer.error);
    });
    if (isServerProcess(this.caller))
      this.#letCallerExit = this.caller.keepAlive({ hasRef: () => true });
    this.#step = this.link.queueAtServer(() => this.#run(run));
    this.#listener.onCall(this);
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
    return this.link.interrupt();
  }

  /** Loses the call or its answer, and rejects the caller's promise. */
  drop(): void {
    this.#step.take();
    const error = new Error(`${this.name}: the connection was lost`);
    this.#answer({ error: Object.assign(error, { code: 'ECONNRESET' }) }, 'dropped');
  }

  #run(run: () => unknown): void {
    this.#listener.onArrival(this);
    try {
      const result = run();
      if (isThenable(result)) {
        result.then(
          (value) => this.#answer({ value }),
          (error) => this.#answer({ error }),
        );
      } else {
        this.#answer({ value: result });
      }
    } catch (error) {
      this.#answer({ error });
    }
  }

  #answer(answer: Answer, phase: 'returning' | 'dropped' = 'returning'): void {
    this.#phase = phase;
    this.#step = this.link.queueAtServer(() => {
      // A process that has died hears no answer.
      if (this.caller?.hasEnded) return;
      this.#letCallerExit?.();
      this.#listener.onAnswer(this, answer);
      this.#settle(answer);
    });
  }
}

export function createDependency(
  context: DependencyContext,
  name: string,
  subject: object,
  options: DependencyOptions | undefined,
): object {
  checkArguments(name, subject, options);
  return createStandIn({ ...context, kinds: options?.kinds?.slice() }, name, subject);
}

function checkArguments(
  name: unknown,
  subject: unknown,
  options: DependencyOptions | undefined,
): void {
  const call = 'network.dependency()';
  checkValue(call, 'the name', name, [
    "a word for reports, such as 'database'",
    (value) => !!value && typeof value === 'string',
  ]);
  checkValue(call, 'the subject', subject, [
    'an object with methods, or a function',
    (value) => Object(value) === value && !isThenable(value),
  ]);
  checkFields(call, 'option', options, {
    kinds: [
      'a list of some of delay, drop',
      (value) =>
        Array.isArray(value) &&
        value.length > 0 &&
        value.every((kind) => /^(delay|drop)$/.test(kind)),
    ],
  });
}

function createStandIn(dependency: Dependency, name: string, subject: object): object {
  // A callback runs on its caller's host. Each has one wrapper, so that a listener can be removed.
  const callbacks = new WeakMap<object, unknown>();
  function toArgument(given: unknown): unknown {
    if (typeof given !== 'function') return given;
    if (!callbacks.has(given)) callbacks.set(given, bindToHost(given as Method));
    return callbacks.get(given);
  }

  function standIn(target: object, path: string, self?: object): object {
    const members = new Map<unknown, { value: unknown; standIn: object }>();
    // The Proxy is on an empty target, since a Proxy of a frozen object must return the real members.
    return new Proxy(typeof target === 'function' ? (): void => {} : {}, {
      apply(_, __, args): Promise<unknown> {
        if (currentHost()?.hasEnded) return new Promise(() => {});
        const given = args.map(toArgument);
        const run = (): unknown =>
          runOn(SERVERS, () => Reflect.apply(target as Method, self, given));
        if (!dependency.installation.isActive) return new Promise((resolve) => resolve(run()));
        return new DependencyCall(dependency, path, args, run).promise;
      },
      get(_, key): unknown {
        const value: unknown = Reflect.get(target, key);
        const isRemote = typeof value === 'function' || tagOf(value) === 'Object';
        const builtIn = typeof target === 'function' ? Function.prototype : Object.prototype;
        if (!isRemote || typeof key === 'symbol') return value;
        if (key in builtIn) return Reflect.get(builtIn, key);
        if (members.get(key)?.value !== value) {
          members.set(key, { value, standIn: standIn(value as object, `${path}.${key}`, target) });
        }
        return members.get(key)!.standIn;
      },
      set: (_, key, value) => Reflect.set(target, key, value),
      has: (_, key) => key in target,
      getPrototypeOf: () => Object.getPrototypeOf(target),
      ownKeys: () => Object.keys(target),
      getOwnPropertyDescriptor: (_, key) =>
        Object.hasOwn(target, key) ? { configurable: true, enumerable: true } : undefined,
    });
  }
  return standIn(subject, name);
}
