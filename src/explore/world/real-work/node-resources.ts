// In Node, async hooks show all that a run sets going, whichever copy of a function it has called.
import { nodeModule } from '../../../base/node-module.js';

type Hooks = typeof import('node:async_hooks');
type Resource = { [OURS]?: object; ondone?: unknown; hasRef?(): boolean };

const OURS = Symbol();

/** Files and the crypto module: each calls back once. */
const FILE_REQUEST = /^(FSREQ|FILEHANDLECLOSEREQ)/;
const CRYPTO_REQUEST = /^(?!HTTP)\w+REQUEST$/;

/** The real tasks, requests and timers that follow from the exploration's own tasks. */
export class NodeResources {
  readonly #hooks: Hooks;
  readonly #immediates: Resource[] = [];
  readonly #requests = new Map<number, () => boolean>();
  readonly #beginnings: import('node:async_hooks').AsyncHook;
  /** On only while a request is pending, as it is called for every promise too. */
  readonly #endings: import('node:async_hooks').AsyncHook;
  #isOwnTask = false;

  /** Nothing outside Node. Bun and Deno have the module, and never call its hooks. */
  static watch(onTimer: (timer: object) => void): NodeResources | undefined {
    const hooks = nodeModule<Hooks>('node:async_hooks');
    const isNode = hooks && !('Bun' in globalThis) && !('Deno' in globalThis);
    return isNode ? new NodeResources(hooks, onTimer) : undefined;
  }

  private constructor(hooks: Hooks, onTimer: (timer: object) => void) {
    this.#hooks = hooks;
    this.#endings = hooks.createHook({ after: (id) => void this.#requests.delete(id) });
    this.#beginnings = hooks.createHook({
      init: (id, type, _, resource: Resource): void => {
        const isOwnTask = this.#isOwnTask;
        if (!isOwnTask && (hooks.executionAsyncResource() as Resource)[OURS] !== this) return;
        resource[OURS] = this;
        if (isOwnTask || type === 'PROMISE' || type === 'TickObject') return;
        if (type === 'Immediate') this.#immediates.push(resource);
        else if (type === 'Timeout') onTimer(resource);
        else if (FILE_REQUEST.test(type)) this.#await(id, () => true);
        // A crypto job that is run synchronously is given no callback.
        else if (CRYPTO_REQUEST.test(type)) this.#await(id, () => !!resource.ondone);
      },
    });
    this.#beginnings.enable();
  }

  get isPending(): boolean {
    const immediates = this.#immediates;
    const requests = this.#requests;
    while (immediates.length > 0 && !immediates.at(-1)!.hasRef!()) immediates.pop();
    if (requests.size === 0) return immediates.length > 0;
    for (const [id, isPending] of requests) if (!isPending()) requests.delete(id);
    return immediates.length + requests.size > 0;
  }

  /** Runs what makes the exploration's own tasks: they are not waited for, and what they start is. */
  asOwn<T>(schedule: () => T): T {
    if (this.#requests.size === 0) this.#endings.disable();
    this.#isOwnTask = true;
    try {
      return schedule();
    } finally {
      this.#isOwnTask = false;
    }
  }

  /** Runs the scenario as if from one of those tasks. */
  enter<T>(start: () => T): T {
    return this.asOwn(() => new this.#hooks.AsyncResource('explore')).runInAsyncScope(start);
  }

  stop(): void {
    this.#beginnings.disable();
    this.#endings.disable();
  }

  #await(id: number, isPending: () => boolean): void {
    this.#requests.set(id, isPending);
    this.#endings.enable();
  }
}
