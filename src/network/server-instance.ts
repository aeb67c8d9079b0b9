import { forEachThenThrow, usageError } from '../base/errors.js';
import type { Channel } from './channel.js';
import { ServerProcess } from './server-process.js';
import type { ServerNetwork, ServerProgram } from './server-program.js';

/** What an instance knows of the group that it belongs to. */
export interface InstanceGroup {
  readonly program: ServerProgram;
  /** The group's place among those of its network, counted from 1. */
  readonly number: number;
  readonly description: string;
  readonly instances: readonly ServerInstance[];
  readonly isStopped: boolean;
}

/** Keeps one copy of the user's server running, as a process manager does: each start is a new process. */
export class ServerInstance {
  readonly group: InstanceGroup;
  /** Its place in its group, counted from 1. */
  readonly number: number;
  readonly #network: ServerNetwork;
  /** The connections and requests that the balancer has given to the present process. */
  readonly #channels = new Set<Channel>();
  #process: ServerProcess | undefined;
  #starting: Promise<void> | undefined;
  #isDraining = false;

  constructor(group: InstanceGroup, number: number, network: ServerNetwork) {
    this.group = group;
    this.number = number;
    this.#network = network;
  }

  /** Names it in a report. */
  get description(): string {
    const { instances, description } = this.group;
    return instances.length > 1 ? `instance ${this.number} of ${description}` : description;
  }

  /** Its process, while one is running. */
  get process(): ServerProcess | undefined {
    return this.#process;
  }

  /** Whether it takes new clients. */
  get isUp(): boolean {
    return !!this.#process?.isListening && !this.#isDraining && !this.group.isStopped;
  }

  /** Takes a connection or a request from the balancer. */
  adopt(channel: Channel): void {
    this.#channels.add(channel);
  }

  /** The connections and requests that its crash would drop. */
  incoming(): Channel[] {
    const { instances, program } = this.group;
    // Those that have yet to reach the balancer are lost only if no instance is left to take them.
    const isLast = !instances.some((other) => other !== this && other.process);
    return isLast ? program.incoming() : [...this.#channels].filter(({ isClosed }) => !isClosed);
  }

  /** Takes no new client until the next start. */
  drain(): void {
    this.#isDraining = true;
  }

  /**
   * Starts a process unless one is running. A promise resolves when the process listens, or has ended first.
   * A start that fails ends its process again.
   */
  start(): Promise<void> | undefined {
    if (this.group.isStopped) return undefined;
    if (!this.#process) this.#starting = this.#boot();
    return this.#starting;
  }

  /** Starts a process unless one is running, and reports a failure that comes later. */
  ensureStarted(): void {
    if (!this.#process) this.start()?.catch((error) => this.#network.report(error));
  }

  /** Ends the process, and with it all that the server's code has started. */
  endProcess(): void {
    this.#process?.end();
  }

  /** Ends the process, and has each client learn of it now. */
  crash(): void {
    const incoming = this.incoming();
    this.endProcess();
    forEachThenThrow(incoming, (channel) => channel.drop());
  }

  #boot(): Promise<void> | undefined {
    const process = this.#network.addHost(new ServerProcess());
    const hasMetFault = this.#network.faults?.watchForFaults() ?? ((): boolean => false);
    this.#process = process;
    this.#starting = undefined;
    this.#isDraining = false;
    process.own(() => {
      this.#process = undefined;
      this.#channels.clear();
    });
    process.events.on('exit', (code) => {
      if (hasMetFault()) void this.#restartLater().catch((error) => this.#network.report(error));
      else if (code !== 0) this.#network.report(this.#exitError(code));
    });

    const fail = (error: unknown): Promise<void> => {
      process.end();
      if (!hasMetFault()) throw error;
      return this.#restartLater();
    };
    try {
      return this.group.program.boot(process)?.catch(fail);
    } catch (error) {
      return fail(error);
    }
  }

  /** A process manager starts a process again that has given up, such as for a database that was away. */
  #restartLater(): Promise<void> {
    // A deploy starts the instance itself, as soon as the old process has gone.
    if (this.#isDraining) return Promise.resolve();
    return new Promise<void>((resolve) => {
      this.#network.faults!.restartLater(this.description, resolve);
    }).then(() => this.start());
  }

  #exitError(code: number): Error {
    return usageError(
      `${this.description} has exited with the code ${code}, which says that it has failed. ` +
        'Look in its own output for the cause. A server that stops on purpose exits with 0.',
    );
  }
}
