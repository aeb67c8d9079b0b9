// The ways of a real server's client, such as a `Pool` or `Client` of pg, or a `Redis` of ioredis.
import { runOn } from '../../../network/current-host.js';
import type { Host } from '../../../network/host.js';
import { isServerProcess } from '../../../network/server-process.js';
import { claimSocket } from '../../simulation/real-work/dependencies/driver-sockets.js';
import type { Dependency } from '../dependency.js';

/** These methods of a driver send nothing, and return no promise. */
const ADDS_LISTENER = ['on', 'once', 'addListener', 'prependListener', 'prependOnceListener'];
const BEGINS_BATCH = ['multi', 'pipeline'];
const OTHER_LOCAL = (
  'off removeListener removeAllListeners listeners listenerCount setMaxListeners getMaxListeners emit ' +
  'defineCommand escapeIdentifier escapeLiteral getTypeParser setTypeParser'
).split(' ');

export const addsListener = (method: string): boolean => ADDS_LISTENER.includes(method);
export const beginsBatch = (method: string): boolean => BEGINS_BATCH.includes(method);

export function isLocalMethod(method: string): boolean {
  return addsListener(method) || beginsBatch(method) || OTHER_LOCAL.includes(method);
}

/** Whether this call of a driver's asks for messages that the server sends by itself. */
export function subscribes(method: string, [event]: unknown[]): boolean {
  if (addsListener(method)) return /message|notification/i.test(String(event));
  return /subscribe/i.test(method);
}

function hasMethod(value: unknown, name: string): boolean {
  return typeof Reflect.get(Object(value), name) === 'function';
}

export function isDriver(subject: object): boolean {
  const has = (name: string): boolean => hasMethod(subject, name);
  return has('on') && has('connect') && (has('end') || has('quit'));
}

/** Whether this is a connection that a pool has lent out. */
export function isPoolClient(value: unknown): value is PoolClient {
  return hasMethod(value, 'query') && hasMethod(value, 'release');
}

/** A driver that is still connecting queues its calls, and later writes them in no call's context. */
export function claimOwnSocket({ host }: Dependency, driver: object): void {
  const { stream, connection } = driver as { stream?: unknown; connection?: { stream?: unknown } };
  claimSocket(host, stream ?? connection?.stream);
}

/** The driver outlives its caller, and the run. This undoes what the caller has left in it. */
export function afterCaller(
  { installation, host }: Dependency,
  caller: Host | undefined,
  cleanup: () => void,
): void {
  const cleanUpOnHost = (): void => runOn(host, cleanup);
  if (isServerProcess(caller)) caller.own(cleanUpOnHost);
  else if (installation.isActive) installation.network.atEnd(cleanUpOnHost);
  else cleanUpOnHost();
}

interface PoolClient {
  /** With a truthy argument, the pool closes the connection. */
  release(destroy?: unknown): void;
}

/** One loan of a pool's connection. Closing that connection makes the database roll its transaction back. */
export class Lease {
  readonly #dependency: Dependency;
  /** The pool gives the client a new `release` for each loan. */
  readonly #release: PoolClient['release'];
  #state: 'lent' | 'released' | 'broken' = 'lent';

  constructor(dependency: Dependency, client: PoolClient, borrower: Host | undefined) {
    this.#dependency = dependency;
    this.#release = client.release.bind(client);
    afterCaller(dependency, borrower, () => this.break());
  }

  /** The borrower's own call. A second one gets the pool's error. */
  release(destroy?: unknown): void {
    if (this.#state === 'broken') return;
    this.#state = 'released';
    this.#giveBack(destroy);
  }

  /** Closes the connection, as a crash of the borrower or a lost call does. */
  break(): void {
    if (this.#state !== 'lent') return;
    this.#state = 'broken';
    this.#giveBack(true);
  }

  #giveBack(destroy: unknown): void {
    const { host, work } = this.#dependency;
    work.noteActivity();
    runOn(host, () => this.#release(destroy));
  }
}
