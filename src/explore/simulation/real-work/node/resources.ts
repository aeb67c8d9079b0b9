// This folder is about Node, where async hooks show all that a run sets going, whichever copy of a
// function it has called. `NodeResources` hears of each resource, and hands it to the file for its kind.
import type { Undo } from '../../../../base/disposer.js';
import type { Host } from '../../../../network/host.js';
import { followHosts } from '../../../../platform/node/follow-hosts.js';
import { isImportWaitingForHook } from '../../../../platform/node/modules/resolve-hook.js';
import { AddonWork, isAddonResource, isNodesType } from './addon-work.js';
import { NodeRequests } from './requests.js';
import { describeType, treatmentOf } from './resource-types.js';

interface Immediate {
  /** False once it has run, or has been cleared. */
  hasRef(): boolean;
}

export interface ResourceListener {
  timer(timer: object, owner: Host): void;
  /** A message may be on its way from another thread. */
  posted(): void;
  /** The running code has made a resource that may take any time. */
  uncontrolled(what: string, resource: object): void;
  /** An addon's resource, which that line made, has not called back. */
  unclassified(what: string, line: string | undefined): void;
}

/** The real tasks, requests and timers that follow from the exploration's own tasks. */
export class NodeResources {
  /** How many promises the runs have made. */
  promiseCount = 0;
  readonly #listener: ResourceListener;
  readonly #immediates: Immediate[] = [];
  readonly #requests = new NodeRequests();
  readonly #addons: AddonWork;
  readonly #unfollow: Undo;
  #isOwnTask = false;

  constructor(listener: ResourceListener) {
    this.#listener = listener;
    this.#addons = new AddonWork({
      // An addon's thread may have sent a last message beside its result.
      finished: () => listener.posted(),
      gaveUp: (type, line) => listener.unclassified(describeType(type), line),
    });
    this.#unfollow = followHosts((type, resource, id, host) => {
      if (!this.#isOwnTask) this.#add(type, resource, id, host);
    });
  }

  get isPending(): boolean {
    if (isImportWaitingForHook()) return true;
    const immediates = this.#immediates;
    while (immediates.length > 0 && !immediates.at(-1)!.hasRef()) immediates.pop();
    return immediates.length > 0 || this.#requests.isPending || this.#addons.isPending;
  }

  /** Runs what makes the exploration's own tasks: they are not waited for, and what they start is. */
  asOwn(schedule: () => void): void {
    this.#requests.stopHookIfIdle();
    this.#addons.stopHookIfIdle();
    this.#isOwnTask = true;
    try {
      schedule();
    } finally {
      this.#isOwnTask = false;
    }
  }

  stop(): void {
    this.#unfollow();
    this.#requests.stop();
    this.#addons.stop();
  }

  #add(type: string, resource: object, id: number, host: Host): void {
    if (type === 'PROMISE') this.promiseCount++;
    else if (type === 'Immediate') this.#immediates.push(resource as Immediate);
    else if (type === 'Timeout') this.#listener.timer(resource, host);
    else if (isNodesType(type)) this.#addNodesOwn(type, resource, id);
    else if (isAddonResource(type, resource)) this.#addons.add(type, id);
  }

  #addNodesOwn(type: string, resource: object, id: number): void {
    switch (treatmentOf(type)) {
      case 'request':
        return this.#requests.awaitCallback(id);
      case 'crypto job':
        return this.#requests.watchCryptoJob(resource, id);
      case 'zlib stream':
        return this.#requests.watchZlibStream(resource, id);
      case 'uncontrolled':
        return this.#listener.uncontrolled(describeType(type), resource);
      case 'passive':
        return undefined;
    }
  }
}
