// network/ is the model: hosts, the links between them, and the scheduler that decides what runs next.
// It leaves the platform as it is: platform/ does the patching. docs/contributing.md has a diagram.
import { Disposer, type Undo } from '../base/disposer.js';
import { Emitter } from '../base/emitter.js';
import { forEachThenThrow } from '../base/errors.js';
import type { Global } from '../base/global.js';
import type { Address } from './address.js';
import type { Channel } from './channel.js';
import { MessageCodec } from './connection/codec.js';
import type {
  ConnectionNetwork,
  MessageWaits,
  NetworkOptions,
} from './connection/connection-network.js';
import type { Connection } from './connection/connection.js';
import type { Request } from './connection/request.js';
import { Device, isDevice } from './device.js';
import { Sequence } from './history.js';
import type { Host } from './host.js';
import { EventLoopDriver } from './scheduler/event-loop.js';
import { Scheduler } from './scheduler/scheduler.js';
import { ServerGroup } from './server-group.js';
import type { ServerInstance } from './server-instance.js';
import type { ProcessFaults, ServerProgram } from './server-program.js';
import type { UrlMatcher } from './url-pattern.js';

/** A server that answers the connections to some URLs. */
export interface RoutedServer {
  readonly matcher: UrlMatcher;
  /** Whether it takes this upgrade from a Node client, even without the option `node`. */
  claims(request: Request): boolean;
  take(connection: Connection): void;
  stop(): void;
}

/** Knows which connections the network has ended by itself, so that the test cannot have known. */
export interface FaultRecord extends ProcessFaults {
  wasEndedByFault(connection: Connection): boolean;
}

interface NetworkEvents {
  /** An error from a later task, which has no call of the test's to be thrown from. */
  error: [error: unknown];
  /** The application has used one of this network's connections after its end. */
  usedAfterEnd: [address: Address];
  serverAdded: [server: RoutedServer];
}

/** The hosts, channels, servers and scheduler of one installation. */
export class Network implements ConnectionNetwork<Connection> {
  readonly events = new Emitter<NetworkEvents>();
  readonly global: Global;
  readonly options: NetworkOptions;
  readonly latency: number;
  readonly codec: MessageCodec | undefined;
  readonly messageWaits: MessageWaits<Connection>;
  readonly scheduler: Scheduler;
  readonly sequence = new Sequence();
  /** The device that the application runs on, unless the test has given it another. */
  readonly device: Device;
  /** The user's servers that can crash and start again, oldest first. */
  readonly serverGroups: ServerGroup[] = [];
  /** The instances of all those servers. */
  readonly instances: ServerInstance[] = [];
  /** Its connections and HTTP exchanges, oldest first. A new array replaces it when the network ends. */
  channels: Channel[] = [];
  /** Newest first. */
  servers: RoutedServer[] = [];
  /** Set by whoever injects faults. */
  faults: FaultRecord | undefined;
  isActive = true;
  readonly #atEnd = new Disposer();

  constructor(global: Global, options: NetworkOptions, messageWaits: MessageWaits<Connection>) {
    this.global = global;
    this.options = options;
    this.latency = options.latency ?? 0;
    this.codec = options.codec && new MessageCodec(options.codec);
    this.messageWaits = messageWaits;
    this.scheduler = new Scheduler(
      (error) => this.report(error),
      (scheduler) => new EventLoopDriver(scheduler),
    );
    this.atEnd(() => this.#releaseChannels());
    this.atEnd(() => this.scheduler.end());
    this.device = this.addHost(new Device());
  }

  /** The host ends with the network, if it has not ended before. */
  addHost<Added extends Host>(host: Added): Added {
    const forget = this.atEnd(() => host.end());
    host.own(forget);
    return host;
  }

  addChannel(channel: Channel): void {
    this.channels.push(channel);
  }

  /** Makes it the newest server, until the undo. */
  addServer(server: RoutedServer): Undo {
    this.servers.unshift(server);
    this.events.emit('serverAdded', server);
    return () => {
      this.servers = this.servers.filter((each) => each !== server);
    };
  }

  /** Adds a server that can crash, and starts it. One whose start throws at once is not added. */
  startServerGroup(program: ServerProgram): ServerGroup {
    const group = new ServerGroup(program, this.serverGroups.length + 1, this);
    group.start();
    this.serverGroups.push(group);
    this.instances.push(...group.instances);
    return group;
  }

  /** The device whose cookies a connection or request carries, and by which a balancer knows it. */
  deviceOf({ host }: { host: Host | undefined }): Device {
    return isDevice(host) ? host : this.device;
  }

  serverFor(address: Address): RoutedServer | undefined {
    return this.servers.find(({ matcher }) => matcher.test(address));
  }

  toleratesLateCall(connection: Connection): boolean {
    return this.scheduler.scripts.isUnderWay(connection.link) || this.wasEndedByFault(connection);
  }

  wasEndedByFault(connection: Connection): boolean {
    return this.faults?.wasEndedByFault(connection) ?? false;
  }

  noteUseAfterEnd(address: Address): void {
    this.events.emit('usedAfterEnd', address);
  }

  report(error: unknown): void {
    this.events.emit('error', error);
  }

  /** Runs when the network ends. Returns a function that takes the clean-up off the list again. */
  atEnd(cleanup: Undo): () => void {
    return this.#atEnd.add(cleanup);
  }

  /** Stops its servers, ends its hosts, and fires no event. It finishes whatever throws on the way. */
  end(): void {
    this.isActive = false;
    // Added last, so that no server takes anything while the rest is undone.
    for (const server of this.servers.toReversed()) this.atEnd(() => server.stop());
    this.#atEnd.dispose();
  }

  #releaseChannels(): void {
    const { channels } = this;
    this.channels = [];
    forEachThenThrow(channels, (channel) => channel.release());
  }
}
