// The async work of native addons, such as a query of `sqlite3` or a hash of `bcrypt`.
//
// An addon names its resources as it likes, and Node does not say what each is. Most are a piece of work,
// which calls back once and soon. Some are a listener, which may never call back. So each is waited for
// until it calls back or is destroyed, and a type that has never done so is given up with a warning.
import { afterDelay, type Cancel } from '../../../../base/real-clock.js';
import { currentHost, runOn } from '../../../../network/current-host.js';
import { asyncHooks } from '../../../../platform/node/follow-hosts.js';
import { callerLine } from '../../caller-line.js';

const MAX_WAIT_FOR_NEW_TYPE_MS = 2000;

/** The resources that Node makes in JavaScript. Its native ones are in `asyncWrapProviders`. */
const SCRIPT_TYPES = new Set(['PROMISE', 'TickObject', 'Timeout', 'Immediate']);

interface AddonListener {
  /** A piece of work has called back. */
  finished(): void;
  /** Resources of this type are not waited for any more. */
  gaveUp(type: string, line: string | undefined): void;
}

/** Whether Node's own native code makes resources of this type. */
export function isNodesType(type: string): boolean {
  const { asyncWrapProviders } = asyncHooks() as unknown as { asyncWrapProviders: object };
  return type in asyncWrapProviders;
}

/** An `AsyncResource` that a library has made only carries a context, and does no work. */
export function isAddonResource(type: string, resource: object): boolean {
  if (SCRIPT_TYPES.has(type) || isNodesType(type)) return false;
  return !(resource instanceof asyncHooks()!.AsyncResource);
}

/** The work that addons do for the runs of one search. */
export class AddonWork {
  readonly #listener: AddonListener;
  /** The type of each pending resource, by its async id. */
  readonly #pending = new Map<number, string>();
  readonly #types = new Map<string, 'on trial' | 'calls back' | 'given up'>();
  readonly #cancelTrials: Cancel[] = [];
  /** This hook is on only while work is pending, as it slows every promise. */
  readonly #endHook = asyncHooks()!.createHook({
    after: (id) => this.#finish(id),
    destroy: (id) => this.#finish(id),
  });
  /** An addon may call back outside any async context, as sqlite3's `each()` does, and be given more work there. */
  readonly #contextlessHook = asyncHooks()!.createHook({
    init: (id, type, _, resource) => {
      if (isAddonResource(type, resource) && !currentHost()) this.add(type, id);
    },
  });

  constructor(listener: AddonListener) {
    this.#listener = listener;
  }

  get isPending(): boolean {
    return this.#pending.size > 0;
  }

  add(type: string, id: number): void {
    if (this.#types.get(type) === 'given up') return;
    if (!this.#types.has(type)) this.#beginTrial(type);
    this.#pending.set(id, type);
    this.#endHook.enable();
    this.#contextlessHook.enable();
  }

  stopHookIfIdle(): void {
    if (!this.isPending) this.#endHook.disable();
  }

  stop(): void {
    this.#endHook.disable();
    this.#contextlessHook.disable();
    for (const cancel of this.#cancelTrials) cancel();
  }

  #beginTrial(type: string): void {
    this.#types.set(type, 'on trial');
    const line = callerLine();
    const giveUp = (): void => {
      if (this.#types.get(type) !== 'on trial') return;
      this.#types.set(type, 'given up');
      for (const [id, each] of this.#pending) if (each === type) this.#pending.delete(id);
      this.#listener.gaveUp(type, line);
    };
    // The timer is set outside the run's code, whose host could end and take it along.
    this.#cancelTrials.push(runOn(undefined, () => afterDelay(MAX_WAIT_FOR_NEW_TYPE_MS, giveUp)));
  }

  #finish(id: number): void {
    const type = this.#pending.get(id);
    if (type === undefined) return;
    this.#pending.delete(id);
    this.#types.set(type, 'calls back');
    this.#listener.finished();
  }
}
