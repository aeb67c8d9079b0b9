import { forEachThenThrow } from '../base/errors.js';
import type { Channel } from './channel.js';
import { ServerProcess } from './server-process.js';

/** The user's server, as an instance needs to know it. */
export interface ServerProgram {
  /** The URL that it serves, for reports. */
  readonly description: string;
  /** Whether the test has stopped serving it, for good. */
  isStopped(): boolean;
  /** The connections and requests that lead to it, and have not closed. */
  incoming(): Channel[];
  /** Runs its code on a new process. A promise resolves when the process listens, or has ended first. */
  boot(process: ServerProcess): Promise<void> | undefined;
}

/** What an instance needs from its network. */
interface InstanceNetwork {
  addHost(process: ServerProcess): ServerProcess;
  report(error: unknown): void;
}

/** Keeps one copy of the user's server running, as a process manager does: each start is a new process. */
export class ServerInstance {
  readonly program: ServerProgram;
  readonly #network: InstanceNetwork;
  #process: ServerProcess | undefined;

  constructor(program: ServerProgram, network: InstanceNetwork) {
    this.program = program;
    this.#network = network;
  }

  get isUp(): boolean {
    return !!this.#process?.isListening && !this.program.isStopped();
  }

  /** Starts a process. A start that fails ends its process again. */
  start(): Promise<void> | undefined {
    const process = this.#network.addHost(new ServerProcess());
    this.#process = process;
    const fail = (error: unknown): never => {
      if (this.#process === process) this.endProcess();
      throw error;
    };
    try {
      return this.program.boot(process)?.catch(fail);
    } catch (error) {
      return fail(error);
    }
  }

  /** Starts a process unless one is running, and reports a failure that comes later. */
  ensureStarted(): void {
    if (this.#process || this.program.isStopped()) return;
    this.start()?.catch((error) => this.#network.report(error));
  }

  /** Ends the process, and with it all that the server's code has started. */
  endProcess(): void {
    const process = this.#process;
    this.#process = undefined;
    process?.end();
  }

  /** Ends the process, and has each client learn of it now. */
  crash(): void {
    this.endProcess();
    forEachThenThrow(this.program.incoming(), (channel) => channel.drop());
  }
}
