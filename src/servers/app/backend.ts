import { usageErrorIn } from '../../base/errors.js';
import { inMicrotask } from '../../base/microtasks.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnEitherClock } from '../../base/test-clock.js';
import { isThenable } from '../../base/thenable.js';
import type { Installation } from '../../installation/installation.js';
import { portOf, type Address } from '../../network/address.js';
import type { Connection } from '../../network/connection/connection.js';
import { NETWORK, runOn } from '../../network/current-host.js';
import {
  Life,
  watchFakeTimers,
  watchListeners,
  watchLives,
  watchUntilSettled,
  type ListenAddress,
} from './life.js';
import { Listener } from './listener.js';
import { CALL, checkNeedsNoTls, isHttpServer, jsdomHint, toHttpServer } from './servers.js';

type Server = import('node:http').Server;

/** The user's server, as its sockets and requests see it. */
export interface Backend {
  /** Who takes a connection there now, if anybody does. */
  listenerFor(address: Address): Listener | undefined;
  /** Holds a new connection back, if it is too early for it. */
  greet(connection: Connection): void;
  /** Before the server's code runs. */
  prepare(): void;
  end(): void;
}

/** A server that the test has made. */
export function givenBackend(server: Server): Backend {
  checkNeedsNoTls(server);
  const listener = new Listener(server);
  return {
    listenerFor: () => (listener.isOpen ? listener : undefined),
    greet(): void {},
    prepare(): void {},
    end: () => listener.release(),
  };
}

/** How long a `start` that has returned, and has work under way, may take to listen. */
const PATIENCE = 1000;

/** A server that a function starts, as often as it is asked to. */
export class StartedBackend implements Backend {
  isUp = false;
  readonly #installation: Installation;
  readonly #start: () => unknown;
  readonly #fakeTimers = new Map<unknown, () => void>();
  #life: Life | undefined;
  /** Those of this life. One that `start` has returned comes first. */
  #listeners: Listener[] = [];
  #returned: Listener | undefined;
  /** What lets the connections go on that wait for the first start. */
  #waiting: (() => void)[] | undefined = [];
  #onListening: (() => void) | undefined;

  constructor(installation: Installation, start: () => unknown) {
    this.#installation = installation;
    this.#start = start;
  }

  get isAlive(): boolean {
    return this.#life !== undefined;
  }

  listenerFor(address: Address): Listener | undefined {
    if (!this.isUp) return undefined;
    const port = portOf(address);
    const listeners = this.#listeners;
    const chosen = this.#returned ?? listeners.find((it) => it.port === port) ?? listeners[0];
    return chosen?.isOpen ? chosen : undefined;
  }

  greet(connection: Connection): void {
    this.#waiting?.push(connection.interrupt());
  }

  prepare(): void {
    if (!this.#installation.setup.owner.passesTime) watchFakeTimers(this.#fakeTimers);
  }

  /** Begins a life. Resolves when it listens, or has died first. */
  start(): Promise<void> | undefined {
    const life = (this.#life = new Life((server, address) => this.#listens(server, address)));
    for (const patch of [watchLives, watchListeners]) life.atEnd(this.#installation.hold(patch));
    this.prepare();
    const result = runOn(life, () => adopt(this.#start()));
    if (!isThenable(result)) return this.#awaitListening(life, result);
    const started = Promise.resolve(result);
    // An owner that holds the patches goes on watching by itself.
    if (!this.#installation.setup.owner.alsoHold) watchUntilSettled(started);
    return new Promise((resolve, reject) => {
      life.atEnd(resolve);
      started.then((returned) => this.#awaitListening(life, returned)).then(resolve, reject);
    });
  }

  crash(): void {
    this.isUp = false;
    this.#life?.end();
    for (const listener of this.#listeners.splice(0)) listener.release();
    this.#life = this.#returned = this.#onListening = undefined;
    this.#letIn();
  }

  end(): void {
    this.crash();
    for (const undo of this.#fakeTimers.values()) undo();
  }

  #listens(server: unknown, address: ListenAddress): boolean {
    if (!isHttpServer(server)) return false;
    this.#listenerOf(server).pretendToListen(address, this.#listeners.length);
    if (this.#onListening) inMicrotask(this.#onListening);
    return true;
  }

  #listenerOf(server: Server): Listener {
    const known = this.#listeners.find((it) => it.server === server);
    if (!known) this.#listeners.push(new Listener(server, this.#life));
    return known ?? this.#listeners.at(-1)!;
  }

  #awaitListening(life: Life, returned: unknown): Promise<void> | undefined {
    if (life.hasEnded) return undefined;
    const server = runOn(life, () => toHttpServer(returned));
    this.#returned = server && this.#listenerOf(server);
    if (this.#listeners.length > 0) return void this.#comeUp();

    return new Promise<void>((resolve, reject) => {
      let cancel: Cancel | undefined;
      const giveUp = (): void => reject(notListening());
      this.#onListening = resolve;
      life.atEnd(() => (cancel?.(), resolve()));
      // A step, so that its ticks and promises have run.
      this.#installation.scheduler.post(() => {
        if (!this.#onListening || life.hasEnded) return;
        if (!life.hasWork) return giveUp();
        cancel = runOn(NETWORK, () => afterDelayOnEitherClock(PATIENCE, giveUp));
        this.#onListening = (): void => (cancel!(), resolve());
      });
    }).then(() => void (life.hasEnded || this.#comeUp()));
  }

  #comeUp(): void {
    this.#onListening = undefined;
    for (const { server } of this.#listeners) checkNeedsNoTls(server);
    this.isUp = true;
    this.#letIn();
  }

  #letIn(): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    if (this.#installation.isActive) for (const release of waiting) release();
  }
}

/** A thenable such as a Fastify instance does its work when it is awaited, which has to be in its life. */
const adopt = (result: unknown): unknown => (isThenable(result) ? Promise.resolve(result) : result);

function notListening(): Error {
  return usageErrorIn(
    CALL,
    'start has returned no server, and has made none listen. If it listens later, return a promise for that. ' +
      'A module that listens at import does so only once, as it is cached. To load it afresh, begin start with ' +
      'jest.resetModules() in Jest or vi.resetModules() in Vitest. In Node, Jasmine or Mocha, delete its entry in ' +
      `require.cache, or give import() a new query, as in import(\`./server.js?\${++count}\`).${jsdomHint()}`,
  );
}
