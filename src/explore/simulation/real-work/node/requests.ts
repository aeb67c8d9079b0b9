import { asyncHooks } from '../../../../platform/node/follow-hosts.js';

interface ZlibHandle {
  write(...args: unknown[]): unknown;
}

/** The work that Node has given to its threads for a run, and that has yet to call back. */
export class NodeRequests {
  /** For each async id, how many callbacks are to come. */
  readonly #pending = new Map<number, number>();
  /** This hook is on only while a request is pending, as it is called for every promise too. */
  readonly #hook = asyncHooks()!.createHook({ after: (id) => this.#onCallback(id) });

  get isPending(): boolean {
    return this.#pending.size > 0;
  }

  awaitCallback(id: number): void {
    this.#pending.set(id, (this.#pending.get(id) ?? 0) + 1);
    this.#hook.enable();
  }

  /** A zlib stream is one resource, whose each write goes to a thread and calls back once. */
  watchZlibStream(resource: object, id: number): void {
    const handle = resource as ZlibHandle;
    const { write } = handle;
    handle.write = (...args): unknown => {
      this.awaitCallback(id);
      return write.apply(handle, args);
    };
  }

  /** A crypto job that is run synchronously is given no callback, and is not waited for. */
  watchCryptoJob(job: object, id: number): void {
    const set = (value: unknown): void => {
      Object.defineProperty(job, 'ondone', { value, writable: true });
      this.awaitCallback(id);
    };
    Object.defineProperty(job, 'ondone', { set, configurable: true });
  }

  stopHookIfIdle(): void {
    if (!this.isPending) this.#hook.disable();
  }

  stop(): void {
    this.#hook.disable();
  }

  #onCallback(id: number): void {
    const count = this.#pending.get(id) ?? 0;
    if (count > 1) this.#pending.set(id, count - 1);
    else this.#pending.delete(id);
  }
}
