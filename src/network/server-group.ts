import { forEachThenThrow } from '../base/errors.js';
import type { Channel } from './channel.js';
import { deployInstance, type DeployObserver } from './deploy.js';
import type { Device } from './device.js';
import { ServerInstance } from './server-instance.js';
import type { ServerProcess } from './server-process.js';
import type { ServerNetwork, ServerProgram } from './server-program.js';

/** The instances of one server, and the balancer in front of them. */
export class ServerGroup {
  readonly program: ServerProgram;
  /** Its place among the network's groups, counted from 1. */
  readonly number: number;
  readonly instances: readonly ServerInstance[];
  readonly #network: ServerNetwork;
  readonly #stickyInstances = new WeakMap<Device, ServerInstance>();
  /** The index of the instance whose turn is next. */
  #turn = 0;
  /** The newest deploy, until it is over. */
  #deploy: Promise<void> | undefined;

  constructor(program: ServerProgram, number: number, network: ServerNetwork) {
    this.program = program;
    this.number = number;
    this.#network = network;
    this.instances = Array.from(
      { length: program.instanceCount },
      (_, index) => new ServerInstance(this, index + 1, network),
    );
  }

  /** Names it in a report. */
  get description(): string {
    return `the server for ${this.program.description}`;
  }

  get isStopped(): boolean {
    return this.program.isStopped();
  }

  get canDeploy(): boolean {
    return !this.#deploy && this.instances.every(({ isUp }) => isUp);
  }

  /** Starts each instance for the first time. If one throws at once, none is left running. */
  start(): void {
    try {
      for (const instance of this.instances) instance.ensureStarted();
    } catch (error) {
      for (const instance of this.instances) instance.endProcess();
      throw error;
    }
  }

  /** Gives a new connection or request to an instance that is up, and whose process `accepts` it. */
  balance(
    channel: Channel,
    accepts: (process: ServerProcess) => boolean,
  ): ServerInstance | undefined {
    const isAvailable = (each: ServerInstance): boolean => each.isUp && accepts(each.process!);
    const device = this.#network.deviceOf(channel);
    const stuck = this.#stickyInstances.get(device);
    const chosen = stuck && isAvailable(stuck) ? stuck : this.#nextInTurn(isAvailable);
    if (!chosen) return undefined;
    if (this.program.isSticky) this.#stickyInstances.set(device, chosen);
    chosen.adopt(channel);
    return chosen;
  }

  /** Ends every process, and then has each client learn of it, so that none finds another instance. */
  crash(): void {
    forEachThenThrow(this.instances, (instance) => instance.endProcess());
    forEachThenThrow(this.program.incoming(), (channel) => channel.drop());
  }

  /** Replaces the process of one instance after another. A deploy that is under way finishes first. */
  deploy(observer: DeployObserver = {}): Promise<void> {
    const rollOut = async (): Promise<void> => {
      try {
        for (const instance of this.instances) {
          if (!this.isStopped) await deployInstance(instance, this.#network, observer);
        }
      } finally {
        // Never before `deploy()` has returned, even if there was nothing to wait for.
        await undefined;
        if (this.#deploy === deploy) this.#deploy = undefined;
      }
    };
    const deploy = this.#deploy ? this.#deploy.then(rollOut, rollOut) : rollOut();
    this.#deploy = deploy;
    return deploy;
  }

  #nextInTurn(isAvailable: (instance: ServerInstance) => boolean): ServerInstance | undefined {
    const { instances } = this;
    for (let tried = 0; tried < instances.length; tried++) {
      const instance = instances[this.#turn]!;
      this.#turn = (this.#turn + 1) % instances.length;
      if (isAvailable(instance)) return instance;
    }
    return undefined;
  }
}
