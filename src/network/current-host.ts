// Whose code is running.
import { readShared } from '../base/shared.js';

/** The application, the servers, the network, or one life of a server's process. */
export interface Actor {
  readonly role: 'application' | 'server' | 'network';
  /** Whether it has died, so that none of its code is to run again. */
  readonly hasEnded?: boolean;
  /** Hears that it has set a timer, or asked for real work. */
  started?(type: string, resource: object): void;
}

export const SERVERS: Actor = { role: 'server' };
export const NETWORK: Actor = { role: 'network' };

export const ACTOR = Symbol.for('ws-double.actor');

export type Holder = { [ACTOR]?: Actor };

/** What the actor of the running code is written on, while somebody follows them. */
export const holderNow = (): Holder | undefined =>
  readShared<{ actors: { holder(): Holder } }>()?.actors?.holder();

/** Nothing while nobody follows them, and for the test's own code. */
export function currentHost(): Actor | undefined {
  return holderNow()?.[ACTOR];
}

export function runOn<T>(actor: Actor | undefined, action: () => T): T {
  const holder = holderNow();
  if (!holder) return action();
  const before = holder[ACTOR];
  holder[ACTOR] = actor;
  try {
    return action();
  } finally {
    holder[ACTOR] = before;
  }
}

/** The function, to run as whoever runs now, and not at all once that one has died. */
export function bindToHost<Args extends unknown[], T>(
  action: (...args: Args) => T,
): (...args: Args) => T | undefined {
  const actor = currentHost();
  return function (this: unknown, ...args) {
    return actor?.hasEnded ? undefined : runOn(actor, () => action.apply(this, args));
  };
}
