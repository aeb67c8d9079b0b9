import type { Restartable } from '../../installation/setup.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Link } from '../../network/link/link.js';
import type { Device } from '../simulation/device.js';
import type { DependencyCall } from './dependency.js';

/** One call of `Math.random()`. A fault sets the number that it returns. */
export interface RandomDraw {
  result?: number;
}

/** What a fault can strike, by the name of its type. */
export interface Subjects {
  connection: Connection;
  server: Restartable;
  device: Device;
  dependency: DependencyCall;
  random: RandomDraw;
}

export type SubjectType = keyof Subjects;

/** The subjects that one run has made so far. A schedule names each by its number, counted from 1. */
export class SubjectRegistry {
  /** Every connection of the run, oldest first. The installation adds to this list. */
  readonly connections: readonly Connection[];
  /** The servers that can crash, oldest first. */
  readonly servers: Restartable[] = [];
  /** The calls of dependencies that have not been answered. */
  readonly pendingCalls = new Map<Link, DependencyCall>();
  readonly #connectionNumbers = new Map<Link, number>();

  constructor(connections: readonly Connection[]) {
    this.connections = connections;
  }

  /** Numbers each connection that has been made since the last call, and passes it to `onNew`. */
  registerNewConnections(onNew: (connection: Connection) => void): void {
    const numbers = this.#connectionNumbers;
    while (numbers.size < this.connections.length) {
      const connection = this.connections[numbers.size]!;
      numbers.set(connection.link, numbers.size + 1);
      onNew(connection);
    }
  }

  /** The registered connection that runs over this link, if there is one. */
  connectionOn(link: Link): Connection | undefined {
    const number = this.#connectionNumbers.get(link);
    return number === undefined ? undefined : this.connections[number - 1];
  }

  /** The number of a registered connection. */
  numberOf(connection: Connection): number {
    return this.#connectionNumbers.get(connection.link)!;
  }
}
