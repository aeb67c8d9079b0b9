import type { Global } from '../../../base/global.js';
import type { Installation } from '../../../installation/installation.js';
import type { Device } from '../../../network/device.js';
import { showCookiesOn } from '../../../platform/http/document-cookie.js';
import { DeviceListeners, type Place } from './listeners.js';
import { runWithPromisesOn } from './open.js';
import { overrideMember } from './override-member.js';
import { divideStorage } from './storage.js';
import { divideTabChannels } from './tab-channels.js';

/** A device, as the page needs to know it. */
export interface PageVisitor {
  readonly host: Device;
  is(state: 'offline' | 'hidden'): boolean;
}

/** The one window and document of a run, which show each device its own state and events. */
export class SharedPage {
  readonly #installation: Installation;
  readonly #global: Partial<Global>;
  readonly #currentDevice: () => PageVisitor;
  /** The states whose members, such as `navigator.onLine`, have been replaced. */
  readonly #shownStates = new Set<'offline' | 'hidden'>();
  #listeners: DeviceListeners | undefined;

  constructor(installation: Installation, currentDevice: () => PageVisitor) {
    this.#installation = installation;
    this.#global = installation.global;
    this.#currentDevice = currentDevice;
  }

  /** Plain Node has no page. */
  get exists(): boolean {
    return !!this.#global.document;
  }

  /** For the rest of the run, gives each named device its own listeners, storage and cookies. */
  divide(): void {
    const global = this.#global;
    const { device } = this.#installation.network;
    const namedDevice = (): Device | undefined => {
      const { host } = this.#currentDevice();
      return host === device ? undefined : host;
    };
    this.#listeners = new DeviceListeners(namedDevice, (error) => this.#installation.report(error));
    device.own(this.#listeners.patch(global));
    device.own(divideStorage(global, namedDevice));
    device.own(divideTabChannels(global, namedDevice));
    device.own(showCookiesOn(global, device.cookies));
  }

  /** Tells a device's listeners that it has gone offline, or is back. */
  announceConnectivity(device: PageVisitor): void {
    this.#show('offline', this.#global.navigator, { onLine: { during: false, otherwise: true } });
    this.fire(device.host, 'window', device.is('offline') ? 'offline' : 'online');
  }

  /** Tells a device's listeners that its page is hidden, or is visible again. */
  announceVisibility(device: PageVisitor): void {
    this.#show('hidden', this.#global.document, {
      hidden: { during: true, otherwise: false },
      visibilityState: { during: 'hidden', otherwise: 'visible' },
      hasFocus: { during: () => false, otherwise: () => true },
    });
    const isHidden = device.is('hidden');
    if (isHidden) this.fire(device.host, 'window', 'blur');
    this.fire(device.host, 'document', 'visibilitychange');
    if (!isHidden) this.fire(device.host, 'window', 'focus');
  }

  /** Fires an event that only the listeners of this device hear. */
  fire(device: Device, place: Place, type: string): void {
    const target = place === 'window' ? this.#window : this.#global.document;
    if (!target?.dispatchEvent) return;
    const { wrap = (run): void => run() } = this.#installation.options;
    const bubbles = place === 'document';
    const event = new (this.#global.window?.Event ?? Event)(type, { bubbles });
    const dispatch = (): void => {
      if (device === this.#installation.network.device) this.#dispatch(target, event);
      else this.#listeners!.dispatch(device, place, target, event);
    };
    wrap(() => {
      runWithPromisesOn(device, dispatch);
    });
  }

  get #window(): EventTarget | undefined {
    const global = this.#global;
    return global.dispatchEvent ? (global as EventTarget) : global.window;
  }

  /** `otherwise` is for a platform that lacks the member. */
  #show(
    state: 'offline' | 'hidden',
    owner: object | undefined,
    members: Record<string, { during: unknown; otherwise: unknown }>,
  ): void {
    if (!owner || this.#shownStates.has(state)) return;
    this.#shownStates.add(state);
    for (const [name, { during, otherwise }] of Object.entries(members)) {
      const get = (read: () => unknown): unknown =>
        this.#currentDevice().is(state) ? during : (read() ?? otherwise);
      this.#installation.network.device.own(overrideMember(owner, name, { get }));
    }
  }

  /** The scenario's own device gets a real event, so that listeners from before the run hear it too. */
  #dispatch(target: EventTarget, event: Event): void {
    // What a listener throws is to fail this run, and not the whole test.
    const onError = (errorEvent: Event): void => {
      errorEvent.preventDefault();
      errorEvent.stopImmediatePropagation();
      this.#installation.report((errorEvent as ErrorEvent).error);
    };
    // Node's `removeEventListener()` overlooks a plain `true` in place of these options.
    const options = { capture: true };
    this.#listeners?.withhold(event);
    this.#window?.addEventListener?.('error', onError, options);
    try {
      target.dispatchEvent(event);
    } finally {
      this.#window?.removeEventListener?.('error', onError, options);
    }
  }
}
