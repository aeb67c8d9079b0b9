// This folder is the devices of a run. All share one global and one DOM, so whatever differs between
// them is chosen by the host of the code that asks.
//
//   simulated-device.ts  one device's state: offline, hidden or asleep, and its clocks
//   shared-page.ts       what each device sees of the page, with listeners.ts, storage.ts and tab-channels.ts
//   open.ts              how the scenario runs code on a device
import type { Installation } from '../../../installation/installation.js';
import { currentHost } from '../../../network/current-host.js';
import { Device, isOnDevice } from '../../../network/device.js';
import type { Host } from '../../../network/host.js';
import type { VirtualTime } from '../clock/virtual-time.js';
import { SharedPage } from './shared-page.js';
import { SimulatedDevice } from './simulated-device.js';

/**
 * So many devices can be struck before any work of a server's, even work for another device. With no
 * limit, the points of a run would grow with the square of its devices.
 */
const MAX_BYSTANDERS = 5;

/** The devices of one run. */
export class Devices {
  /** The device that the scenario's own code runs on. */
  readonly unnamed: SimulatedDevice;
  readonly page: SharedPage;
  readonly #all: SimulatedDevice[] = [];
  readonly #byHost = new Map<Host, SimulatedDevice>();
  readonly #byName = new Map<string | undefined, SimulatedDevice>();
  /** The devices that have slept at some time. */
  readonly #sleepers = new Set<SimulatedDevice>();
  readonly #time: VirtualTime;
  readonly #installation: Installation;

  constructor(time: VirtualTime, installation: Installation) {
    this.#time = time;
    this.#installation = installation;
    this.page = new SharedPage(installation, () => this.of(currentHost()) ?? this.unnamed);
    this.unnamed = this.#add(installation.network.device);
    time.setDeviceClocks((host) => this.of(host));
  }

  /** The devices that the application runs on. Beside named ones, the scenario's own may have no client. */
  get inUse(): SimulatedDevice[] {
    return this.#all.filter((device) => this.isInUse(device));
  }

  /**
   * The virtual time until which the scenario cannot act for a user, since it might do so on a sleeping
   * device. A scenario that has itself put one of several devices to sleep knows to leave that one alone.
   */
  get usersAwayUntil(): number {
    let latest = 0;
    for (const device of this.#sleepers) {
      const isKnown = device.wasPutToSleepByScenario && this.#all.length > 1;
      if (!isKnown) latest = Math.max(latest, this.#time.now + device.remainingMs('asleep'));
    }
    return latest > this.#time.now ? latest : 0;
  }

  isInUse(device: SimulatedDevice): boolean {
    return device !== this.unnamed || device.hasClient || this.#all.length === 1;
  }

  /** The device that a host is. A server is none. */
  of(host: Host | undefined): SimulatedDevice | undefined {
    if (!isOnDevice(host)) return undefined;
    return (host && this.#byHost.get(host)) ?? this.unnamed;
  }

  named(name: string | undefined): SimulatedDevice | undefined {
    return this.#byName.get(name);
  }

  create(name: string): SimulatedDevice {
    if (this.#all.length === 1) this.page.divide();
    return this.#add(this.#installation.network.addHost(new Device(name)));
  }

  /** The devices that have a point before work that `host` does for `client`. */
  concernedBy(host: Host | undefined, client: Host | undefined): SimulatedDevice[] {
    if (this.#all.length === 1) return this.#all;
    const concerned = isOnDevice(host) ? [] : this.#all.slice(0, MAX_BYSTANDERS);
    const own = this.of(client);
    if (own && !concerned.includes(own)) concerned.push(own);
    return concerned.filter((device) => this.isInUse(device));
  }

  #add(host: Device): SimulatedDevice {
    const device = new SimulatedDevice(host, this.#all.length + 1, this.#time, this.page);
    this.#all.push(device);
    this.#byHost.set(host, device);
    this.#byName.set(host.name, device);
    device.events.on('sleep', () => this.#sleepers.add(device));
    return device;
  }
}
