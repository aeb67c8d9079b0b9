import type { Undo } from '../../base/disposer.js';
import { usageErrorIn } from '../../base/errors.js';
import { realProcess } from '../../base/node-module.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';
import { isThenable } from '../../base/thenable.js';
import type { Installation } from '../../installation/installation.js';
import type { Channel } from '../../network/channel.js';
import { runOn, runUntilEnd } from '../../network/current-host.js';
import { NETWORK } from '../../network/host.js';
import type { ServerGroup } from '../../network/server-group.js';
import type { ServerProcess } from '../../network/server-process.js';
import type { ServerProgram } from '../../network/server-program.js';
import { ownListeners } from '../../platform/node/process/owned-listeners.js';
import { ownResources } from '../../platform/node/process/owned-resources.js';
import { createProcessObject } from '../../platform/node/process/process-object.js';
import type { Backend } from './backend.js';
import type { MemoryPort } from './memory-port.js';
import { ProcessPorts } from './process-ports.js';
import { CALL, checkNeedsNoTls, jsdomHint, toHttpServer } from './servers.js';

/** How long a `start` that has returned, and has work under way, may take to listen. */
const LISTEN_TIMEOUT_MS = 1000;

/** Node's names for its pending work on files and host names. */
const PENDING_REQUEST = /^(FSReq|CloseReq|GetAddrInfo|GetNameInfo)/;

/** A server that the user's `start` function starts, once on each process that it is given. */
export class StartedBackend implements Backend {
  readonly #installation: Installation;
  readonly #start: () => unknown;
  readonly #prepareClock: () => void;
  #group: ServerGroup | undefined;
  /** How many instances have yet to finish their first start. */
  #stillStarting = 0;
  /** Each releases a client that has connected before the first starts were over. Unset after those. */
  #holds: Undo[] | undefined = [];

  constructor(installation: Installation, start: () => unknown, prepareClock: () => void) {
    this.#installation = installation;
    this.#start = start;
    this.#prepareClock = prepareClock;
    // These outlast each process, since a promise of a dead one may still go on.
    installation.atEnd(installation.hold(ownResources));
    installation.atEnd(installation.hold(ownListeners));
  }

  /** Starts every instance for the first time. */
  startGroup(program: Omit<ServerProgram, 'boot'>): ServerGroup {
    this.#stillStarting = program.instanceCount;
    let bootCount = 0;
    const boot = (process: ServerProcess): Promise<void> | undefined => {
      bootCount++;
      if (bootCount <= program.instanceCount) this.#awaitFirstStart(process);
      return this.#boot(process);
    };
    this.#group = this.#installation.network.startServerGroup({ ...program, boot });
    return this.#group;
  }

  portFor(channel: Channel): MemoryPort | undefined {
    const portOn = ({ ports }: ServerProcess): MemoryPort | undefined =>
      (ports as ProcessPorts).portFor(channel.address);
    const instance = this.#group?.balance(channel, (process) => !!portOn(process));
    return instance && portOn(instance.process!);
  }

  holdUntilStarted(channel: Channel): void {
    this.#holds?.push(channel.interrupt());
  }

  /** Clients wait until each instance listens or has ended, so that the balancer's turns do not depend on speed. */
  #awaitFirstStart(process: ServerProcess): void {
    const finish = (): void => {
      disown();
      this.#stillStarting--;
      if (this.#stillStarting === 0) this.#releaseHolds();
    };
    const disown = process.own(finish);
    process.events.on('listening', finish);
  }

  /** Calls `start` on this process. A promise resolves when the server listens, or the process has ended first. */
  #boot(process: ServerProcess): Promise<void> | undefined {
    const installation = this.#installation;
    const ports = new ProcessPorts(process);
    process.ports = ports;
    process.object = createProcessObject(process);
    // A simulation lets no time pass while real work is pending, so there no exit can come too soon.
    if (!installation.network.scheduler.passesTime) {
      process.keepAlive({ hasRef: hasPendingRequest });
    }
    this.#prepareClock();

    const result = runUntilEnd(process, () => {
      const returned = this.#start();
      // A thenable such as a Fastify instance does its work when it is awaited, which must be on the process.
      return isThenable(returned) ? Promise.resolve(returned) : returned;
    });
    if (!isThenable(result)) return this.#comeUpWhenListening(process, ports, result);

    const started = Promise.resolve(result);
    // A start that is still at work when its process ends must not get a real port.
    installation.setup.patchKeeper.applyDuring(started, ownResources, installation.global);
    return new Promise((resolve, reject) => {
      process.own(resolve);
      started
        .then((returned) => this.#comeUpWhenListening(process, ports, returned))
        .then(resolve, reject);
    });
  }

  #comeUpWhenListening(
    process: ServerProcess,
    ports: ProcessPorts,
    returned: unknown,
  ): Promise<void> | undefined {
    if (process.hasEnded) return undefined;
    const server = runOn(process, () => toHttpServer(returned));
    if (server) ports.prefer(server);

    const comeUp = (): void => {
      if (process.hasEnded) return;
      ports.servers.forEach(checkNeedsNoTls);
      process.beginListening();
    };
    if (ports.servers.length === 0) return this.#waitForListen(process, ports).then(comeUp);
    comeUp();
    return undefined;
  }

  /** Resolves when a server listens or the process ends, and rejects if neither is to be expected. */
  #waitForListen(process: ServerProcess, ports: ProcessPorts): Promise<void> {
    return new Promise((resolve, reject) => {
      let cancelTimeout: Cancel | undefined;
      const giveUp = (): void => reject(notListening());
      const stopWaiting = (): void => {
        ports.onListening = undefined;
        cancelTimeout?.();
        resolve();
      };
      ports.onListening = stopWaiting;
      process.own(stopWaiting);

      // In a later task, by when the ticks and promises of `start` have run.
      this.#installation.network.scheduler.post(() => {
        if (!ports.onListening) return;
        if (!process.hasStartedWork) return giveUp();
        cancelTimeout = runOn(NETWORK, () => afterDelayOnEitherClock(LISTEN_TIMEOUT_MS, giveUp));
      });
    });
  }

  #releaseHolds(): void {
    const holds = this.#holds ?? [];
    this.#holds = undefined;
    if (this.#installation.isActive) for (const release of holds) release();
  }
}

/** Node does not say whose request it is, so a process waits for the test's too before it exits. */
function hasPendingRequest(): boolean {
  return realProcess()!
    .getActiveResourcesInfo()
    .some((name) => PENDING_REQUEST.test(name));
}

function notListening(): Error {
  return usageErrorIn(
    CALL,
    'the start function did not return a server, and no server began to listen. ' +
      'If yours calls listen() later, return a promise that resolves once it has. ' +
      'A module that listens at import does so only once, as it is cached. To load it afresh, begin start with ' +
      `jest.resetModules() in Jest or vi.resetModules() in Vitest. In Node, Jasmine or Mocha, load it with ` +
      `freshImport(url) in place of import().${jsdomHint()}`,
  );
}
