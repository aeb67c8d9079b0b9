// In Node, async hooks show all that a run sets going, whichever copy of a function it has called.
import type { Host } from '../../../network/host.js';
import { asyncHooks, followHosts } from '../../../platform/node/follow-hosts.js';
import { isImportWaitingForHook } from '../../../platform/node/modules/resolve-hook.js';

type Resource = { hasRef?(): boolean; write?(...args: unknown[]): unknown };

/** Files, names and the crypto module: each calls back once. */
const REQUEST = /^(FSREQ|FILEHANDLECLOSEREQ|GETADDRINFOREQ|GETNAMEINFOREQ|QUERYWRAP)/;
const CRYPTO_REQUEST = /^(?!HTTP)\w+REQUEST$/;

/** Resources that may take any time, so that a run cannot wait for them. */
const UNCONTROLLED: Record<string, string> = {
  WORKER: 'a worker',
  PROCESSWRAP: 'another process',
  TCPWRAP: 'a real TCP socket',
  UDPWRAP: 'a real UDP socket',
};

interface Listener {
  timer(timer: object, owner: Host): void;
  uncontrolled(what: string): void;
}

/** The real tasks, requests and timers that follow from the exploration's own tasks. */
export class NodeResources {
  /** How many promises the runs have made. */
  promiseCount = 0;
  readonly stop: () => void;
  readonly #immediates: Resource[] = [];
  /** For each id, how many callbacks are to come. */
  readonly #requests = new Map<number, number>();
  /** This hook is on only while a request is pending, as it is called for every promise too. */
  readonly #callbackHook = asyncHooks()!.createHook({
    after: (id): void => {
      const count = this.#requests.get(id) ?? 0;
      if (count > 1) this.#requests.set(id, count - 1);
      else if (count === 1) this.#requests.delete(id);
    },
  });
  #isOwnTask = false;

  constructor(listener: Listener) {
    const unfollow = followHosts((type, resource: Resource, id, actor) => {
      if (this.#isOwnTask) return;
      if (type === 'PROMISE') this.promiseCount++;
      else if (type === 'Immediate') this.#immediates.push(resource);
      else if (type === 'Timeout') listener.timer(resource, actor);
      else if (type === 'ZLIB') this.#watchWrites(resource, id);
      else if (type in UNCONTROLLED) listener.uncontrolled(UNCONTROLLED[type]!);
      else if (REQUEST.test(type)) this.#await(id);
      else if (CRYPTO_REQUEST.test(type)) this.#watchCallback(resource, id);
    });
    this.stop = (): void => {
      unfollow();
      this.#callbackHook.disable();
    };
  }

  get isPending(): boolean {
    if (isImportWaitingForHook()) return true;
    const immediates = this.#immediates;
    while (immediates.length > 0 && !immediates.at(-1)!.hasRef!()) immediates.pop();
    return immediates.length + this.#requests.size > 0;
  }

  /** Runs what makes the exploration's own tasks: they are not waited for, and what they start is. */
  asOwn(schedule: () => void): void {
    if (this.#requests.size === 0) this.#callbackHook.disable();
    this.#isOwnTask = true;
    try {
      schedule();
    } finally {
      this.#isOwnTask = false;
    }
  }

  /** A zlib stream is one resource, whose each write goes to a thread and calls back once. */
  #watchWrites(handle: Resource, id: number): void {
    const { write } = handle;
    handle.write = (...args): unknown => {
      this.#await(id);
      return write!.apply(handle, args);
    };
  }

  /** A crypto job that is run synchronously is given no callback. */
  #watchCallback(job: Resource, id: number): void {
    const set = (value: unknown): void => {
      Object.defineProperty(job, 'ondone', { value, writable: true });
      this.#await(id);
    };
    Object.defineProperty(job, 'ondone', { set, configurable: true });
  }

  #await(id: number): void {
    this.#requests.set(id, (this.#requests.get(id) ?? 0) + 1);
    this.#callbackHook.enable();
  }
}
