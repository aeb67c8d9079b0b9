// What the instances of a server need from the rest of the package.
import type { Channel } from './channel.js';
import type { Device } from './device.js';
import type { Scheduler } from './scheduler/scheduler.js';
import type { ServerProcess } from './server-process.js';

/** The user's server, as its instances need to know it. */
export interface ServerProgram {
  /** The URL that it serves, for reports. */
  readonly description: string;
  readonly instanceCount: number;
  /** Whether the balancer keeps each device on one instance. */
  readonly isSticky: boolean;
  /** Whether the test has stopped serving it, for good. */
  isStopped(): boolean;
  /** The connections and requests that lead to it, and have not closed. */
  incoming(): Channel[];
  /** Runs its code on a new process. A promise resolves when the process listens, or has ended first. */
  boot(process: ServerProcess): Promise<void> | undefined;
}

/** Knows whether the failure of a process may be the work of a fault. */
export interface ProcessFaults {
  /** Returns a function that tells whether any fault has been in force since this call. */
  watchForFaults(): () => boolean;
  /** Calls `start` after the pause that a process manager would make. */
  restartLater(description: string, start: () => void): void;
}

/** What a group and its instances need from their network. */
export interface ServerNetwork {
  readonly scheduler: Scheduler;
  readonly faults: ProcessFaults | undefined;
  addHost(process: ServerProcess): ServerProcess;
  deviceOf(channel: Channel): Device;
  atEnd(cleanup: () => void): () => void;
  report(error: unknown): void;
}
