import type { Channel } from '../../network/channel.js';
import type { Host } from '../../network/host.js';
import type { Link } from '../../network/link/link.js';
import type { Network } from '../../network/network.js';
import type { ServerGroup } from '../../network/server-group.js';
import type { ServerInstance } from '../../network/server-instance.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';
import type { DependencyCall } from './dependency.js';
import type { FaultEffects } from './effects.js';

/** One call of `Math.random()`. A fault sets the number that it returns. */
export interface RandomDraw {
  result?: number;
}

/** What a fault can strike, by the name of its type. */
export interface Subjects {
  /** A WebSocket or an HTTP request. To users, and in a schedule, both are connections. */
  connection: Channel;
  server: { readonly group: ServerGroup; readonly instance: ServerInstance };
  device: SimulatedDevice;
  dependency: DependencyCall;
  /** All that lies between the devices and the servers. */
  network: FaultEffects;
  random: RandomDraw;
}

export type SubjectType = keyof Subjects;

/**
 * The points of a subject come in series. Each counts its own turns, so that a new sort of point renumbers no old one.
 * - `main`: before a step, an event or a timer, and where a call that lets time pass begins or ends;
 * - `timer`: a connection's point before a timer of its device;
 * - `start`: a device's point as it is made.
 */
export type Series = 'main' | 'timer' | 'start';

/** The subjects that one run has made so far. A schedule names each by its number, counted from 1. */
export class SubjectRegistry {
  /** Every connection and request of the run, oldest first. The network adds to this list. */
  readonly channels: readonly Channel[];
  /** The servers that can crash, oldest first. */
  readonly servers: readonly ServerGroup[];
  /** The calls of dependencies that have not been answered. */
  readonly pendingCalls = new Map<Link, DependencyCall>();
  readonly #channelNumbers = new Map<Link, number>();

  constructor({ channels, serverGroups }: Network) {
    this.servers = serverGroups;
    this.channels = channels;
  }

  /** Numbers each connection that has been made since the last call, and passes it to `onNew`. */
  registerNewChannels(onNew: (channel: Channel) => void): void {
    const numbers = this.#channelNumbers;
    while (numbers.size < this.channels.length) {
      const channel = this.channels[numbers.size]!;
      numbers.set(channel.link, numbers.size + 1);
      onNew(channel);
    }
  }

  /** The registered connection that runs over this link, if there is one. */
  channelOn(link: Link): Channel | undefined {
    const number = this.#channelNumbers.get(link);
    return number === undefined ? undefined : this.channels[number - 1];
  }

  /** The registered connections that a host has opened, and that have not closed. */
  channelsOf(host: Host): Channel[] {
    return ([...host.outgoingChannels] as Channel[]).filter(({ link }) =>
      this.#channelNumbers.has(link),
    );
  }

  /** The number of a registered connection. */
  numberOf(channel: Channel): number {
    return this.#channelNumbers.get(channel.link)!;
  }
}
