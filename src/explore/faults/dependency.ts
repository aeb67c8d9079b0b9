import { runOn, bindToHost, currentHost, SERVERS, type Actor } from '../../network/current-host.js';
import { tagOf } from '../../base/bytes.js';
import { checkFields, checkValue } from '../../base/checks.js';
import { isThenable } from '../../base/thenable.js';
import { Link, type Step } from '../../network/link/link.js';
import type { Installation } from '../../installation/installation.js';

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

/** The run that a dependency belongs to. */
export interface CallHost {
  readonly installation: Installation;
  begun(call: Call): void;
  /** Just before it runs. */
  arrived(call: Call): void;
  answered(call: Call, answer: Answer): void;
}

interface Dependency extends DependencyOptions {
  /** Which one of the run's, counted from 1. */
  readonly number: number;
  readonly host: CallHost;
}

/** One call. It has a link of its own, so a later one can overtake it, and a step each way. */
export class Call {
  readonly link: Link;
  /** Such as `database.save`. */
  readonly name: string;
  readonly args: readonly unknown[];
  readonly number: number;
  readonly kinds: DependencyOptions['kinds'];
  readonly caller: Actor | undefined = currentHost();
  readonly promise: Promise<unknown>;
  #phase: 'going' | 'returning' | 'dropped' = 'going';
  #step: Step;
  #settle!: (answer: Answer) => void;
  readonly #host: CallHost;

  constructor(
    { host, number, kinds }: Dependency,
    name: string,
    args: unknown[],
    run: () => unknown,
  ) {
    this.link = new Link(host.installation);
    [this.name, this.args, this.number, this.kinds, this.#host] = [name, args, number, kinds, host];
    this.promise = new Promise((resolve, reject) => {
      this.#settle = (answer): void =>
        'value' in answer ? resolve(answer.value) : reject(answer.error);
    });
    this.#step = this.link.later(() => this.#run(run));
    host.begun(this);
  }

  /** Whether its next step is the one that runs it, and not its answer. */
  get isGoing(): boolean {
    return this.#phase === 'going';
  }

  get canFail(): boolean {
    return this.#phase !== 'dropped' && !this.caller?.hasEnded;
  }

  /** Returns what lets it go on. */
  hold(): () => void {
    return this.link.interrupt();
  }

  drop(): void {
    this.#step.take();
    const error = new Error(`${this.name}: the connection was lost`);
    this.#answer({ error: Object.assign(error, { code: 'ECONNRESET' }) }, 'dropped');
  }

  #run(run: () => unknown): void {
    this.#host.arrived(this);
    try {
      const value = run();
      if (!isThenable(value)) return this.#answer({ value });
      value.then(
        (ready) => this.#answer({ value: ready }),
        (error) => this.#answer({ error }),
      );
    } catch (error) {
      this.#answer({ error });
    }
  }

  #answer(answer: Answer, phase: 'returning' | 'dropped' = 'returning'): void {
    this.#phase = phase;
    this.#step = this.link.later(() => {
      // A process that has died hears no answer.
      if (this.caller?.hasEnded) return;
      this.#host.answered(this, answer);
      this.#settle(answer);
    });
  }
}

const CALL = 'network.dependency()';

export function createDependency(
  host: CallHost,
  number: number,
  [name, subject, options]: [string, unknown, DependencyOptions?],
): unknown {
  checkValue(CALL, 'the name', name, [
    "a word for reports, such as 'database'",
    (it) => !!it && typeof it === 'string',
  ]);
  checkValue(CALL, 'the subject', subject, [
    'an object with methods, or a function',
    (it) => Object(it) === it && !isThenable(it),
  ]);
  checkFields(CALL, 'option', options, {
    kinds: [
      'a list of some of delay, drop',
      (it) => Array.isArray(it) && it.length > 0 && it.every((kind) => /^(delay|drop)$/.test(kind)),
    ],
  });
  const dependency = { host, number, kinds: options?.kinds && [...options.kinds] };
  /** The same for the same function, so that a listener can be taken back. */
  const callbacks = new WeakMap<object, unknown>();
  function toArgument(given: unknown): unknown {
    if (typeof given !== 'function') return given;
    if (!callbacks.has(given)) callbacks.set(given, bindToHost(given as Method));
    return callbacks.get(given);
  }

  function standIn(target: object, path: string, self?: object): object {
    const members = new Map<unknown, [value: unknown, standIn: object]>();
    // On a blank, since a frozen object's Proxy has to give its very members.
    return new Proxy(typeof target === 'function' ? (): void => {} : {}, {
      apply(_, __, args): Promise<unknown> {
        if (currentHost()?.hasEnded) return new Promise(() => {});
        const given = args.map(toArgument);
        const run = (): unknown =>
          runOn(SERVERS, () => Reflect.apply(target as Method, self, given));
        if (!host.installation.isActive) return new Promise((resolve) => resolve(run()));
        return new Call(dependency, path, args, run).promise;
      },
      get(_, key): unknown {
        const value: unknown = Reflect.get(target, key);
        const isRemote = typeof value === 'function' || tagOf(value) === 'Object';
        const builtIn = typeof target === 'function' ? Function.prototype : Object.prototype;
        if (!isRemote || typeof key === 'symbol') return value;
        if (key in builtIn) return Reflect.get(builtIn, key);
        if (members.get(key)?.[0] !== value) {
          members.set(key, [value, standIn(value as object, `${path}.${key}`, target)]);
        }
        return members.get(key)![1];
      },
      set: (_, key, value) => Reflect.set(target, key, value),
      has: (_, key) => key in target,
      getPrototypeOf: () => Object.getPrototypeOf(target),
      ownKeys: () => Object.keys(target),
      getOwnPropertyDescriptor: (_, key) =>
        Object.hasOwn(target, key) ? { configurable: true, enumerable: true } : undefined,
    });
  }
  return standIn(subject as object, name);
}
