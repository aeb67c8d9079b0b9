import { combineUndos, type Undo } from '../../../base/disposer.js';
import { currentHost } from '../../../network/current-host.js';
import { asyncHooks, followHosts } from '../../../platform/node/follow-hosts.js';
import { callerLine } from '../caller-line.js';
import { DependencyHost, isRealDependency } from './dependencies/dependency-host.js';
import { isDriverSocket } from './dependencies/driver-sockets.js';
import type { Leaks } from './leaks.js';
import { NodeResources } from './node/resources.js';
import type { NodeTimers } from './node/timers.js';
import { watchWebCalls } from './web/web-calls.js';

/** A posted message comes in the loop's next turn, or behind a task of ours that was posted after it. */
const TURNS_AFTER_POST = 2;

/** An import makes the runner compile a file, which is no doing of the application's. */
const COMPILER = /node_modules[\\/](esbuild|@swc|@?babel|@?jest|@?vite|@?rolldown|tsx|synckit)/;

type VitestGlobal = { __vitest_worker__?: { resolvingModules?: Set<string> } };
type Entry = (...args: never[]) => unknown;

/** Knows whether real work that a run has started is still going on. */
export class PendingWork {
  /** Missing where there are no async hooks, as in a browser. */
  readonly node: NodeResources | undefined;
  readonly stop: Undo;
  readonly #leaks: Leaks;
  readonly #vitest = (globalThis as VitestGlobal).__vitest_worker__;
  readonly #webCalls = new Set<object>();
  #turnsToAwaitPost = 0;

  /** `atEnd` takes what is to be undone at the end of the run. */
  constructor(timers: NodeTimers, leaks: Leaks, atEnd: (cleanup: () => void) => void) {
    this.#leaks = leaks;
    const posted = (): void => {
      this.#turnsToAwaitPost = TURNS_AFTER_POST;
    };
    const node =
      asyncHooks() &&
      new NodeResources({
        posted,
        timer: (timer, owner) => timers.adoptIfFromRun(timer, owner),
        uncontrolled: (what, resource) => this.#noteUncontrolled(what, { resource }),
        unclassified(what, line): void {
          if (!COMPILER.test(line ?? '')) leaks.addUse(what, line);
        },
      });
    this.node = node;
    this.stop = combineUndos([
      node ? (): void => node.stop() : followHosts(),
      watchWebCalls({
        posted,
        atEnd,
        begun: () => this.#beginWebCall(),
        uncontrolled: (what, entry) => this.#noteUncontrolled(what, { entry }),
      }),
    ]);
  }

  get isBusy(): boolean {
    if (this.#webCalls.size > 0 || this.#turnsToAwaitPost > 0) return true;
    // Vitest asks another process for each module that is imported.
    return !!this.#vitest?.resolvingModules?.size || !!this.node?.isPending;
  }

  /** Calls `post`, which asks the real event loop for our next turn. That turn is no work to wait for. */
  postOwnTurn(post: () => void): void {
    const turnsToAwaitPost = Math.max(0, this.#turnsToAwaitPost - 1);
    if (this.node) this.node.asOwn(post);
    else post();
    // In a browser our own task is a posted message too, which has just set the count anew.
    this.#turnsToAwaitPost = turnsToAwaitPost;
  }

  endRun(): void {
    this.#webCalls.clear();
  }

  #beginWebCall(): () => void {
    const call = {};
    this.#webCalls.add(call);
    return () => this.#webCalls.delete(call);
  }

  /** The running code has made `resource`, or has called `entry`. */
  #noteUncontrolled(what: string, { resource, entry }: { resource?: object; entry?: Entry }): void {
    const host = currentHost();
    if (isRealDependency(host)) return;
    const isDependency = host instanceof DependencyHost;
    if (!resource && !isDependency && this.#leaks.has(what)) return;
    const line = callerLine(entry);
    if (COMPILER.test(line ?? '')) return;
    if (isDependency) host.markReal();
    else this.#leaks.addUse(what, line, () => !!resource && isDriverSocket(resource));
  }
}
