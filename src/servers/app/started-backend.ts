import type { Undo } from '../../base/disposer.js';
import { usageErrorIn } from '../../base/errors.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';
import { isThenable } from '../../base/thenable.js';
import type { Installation } from '../../installation/installation.js';
import type { Address } from '../../network/address.js';
import type { Channel } from '../../network/channel.js';
import { runOn } from '../../network/current-host.js';
import { NETWORK } from '../../network/host.js';
import type { ServerProcess } from '../../network/server-process.js';
import { ownListeners } from '../../platform/node/process/owned-listeners.js';
import { ownTimersAndPorts } from '../../platform/node/process/owned-resources.js';
import { FakeTimerWatch } from '../../platform/node/process/owned-timers.js';
import type { Backend } from './backend.js';
import type { Listener } from './listener.js';
import { ProcessPorts } from './process-ports.js';
import { CALL, checkNeedsNoTls, jsdomHint, toHttpServer } from './servers.js';

/** How long a `start` that has returned, and has work under way, may take to listen. */
const LISTEN_TIMEOUT_MS = 1000;

/** A server that the user's `start` function starts, once on each process that it is given. */
export class StartedBackend implements Backend {
  readonly #installation: Installation;
  readonly #start: () => unknown;
  readonly #fakeTimers = new FakeTimerWatch();
  /** Set while a process listens. */
  #ports: ProcessPorts | undefined;
  /** Until the first start is over: the holds on the connections that have come too early. */
  #holds: Undo[] | undefined = [];

  constructor(installation: Installation, start: () => unknown) {
    this.#installation = installation;
    this.#start = start;
    installation.atEnd(() => this.#fakeTimers.stop());
  }

  listenerFor(address: Address): Listener | undefined {
    return this.#ports?.listenerFor(address);
  }

  holdUntilStarted(channel: Channel): void {
    this.#holds?.push(channel.interrupt());
  }

  prepare(): void {
    // A clock that moves by itself knows the host of each timer already.
    if (!this.#installation.network.scheduler.passesTime) this.#fakeTimers.update();
  }

  /** Calls `start` on this process. A promise resolves when the server listens, or the process has ended first. */
  boot(process: ServerProcess): Promise<void> | undefined {
    const installation = this.#installation;
    // A process releases these in the opposite order, so the waiting connections find the ports closed.
    process.own(() => {
      this.#ports = undefined;
      this.#releaseHolds();
    });
    const ports = new ProcessPorts(process);
    process.ports = ports;
    process.own(installation.hold(ownTimersAndPorts));
    process.own(installation.hold(ownListeners));
    this.prepare();

    const result = runOn(process, () => {
      const returned = this.#start();
      // A thenable such as a Fastify instance does its work when it is awaited, which must be on the process.
      return isThenable(returned) ? Promise.resolve(returned) : returned;
    });
    if (!isThenable(result)) return this.#comeUpWhenListening(process, ports, result);

    const started = Promise.resolve(result);
    // A start that is still at work when its process ends must not get a real port.
    installation.setup.patchKeeper.applyDuring(started, ownTimersAndPorts, installation.global);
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
      process.isListening = true;
      this.#ports = ports;
      this.#releaseHolds();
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

function notListening(): Error {
  return usageErrorIn(
    CALL,
    'start has returned no server, and has made none listen. If it listens later, return a promise for that. ' +
      'A module that listens at import does so only once, as it is cached. To load it afresh, begin start with ' +
      'jest.resetModules() in Jest or vi.resetModules() in Vitest. In Node, Jasmine or Mocha, delete its entry in ' +
      `require.cache, or give import() a new query, as in import(\`./server.js?\${++count}\`).${jsdomHint()}`,
  );
}
