import { combineUndos, type Undo } from '../../../base/disposer.js';
import type { Global } from '../../../base/global.js';
import type { Device } from '../../../network/device.js';
import { intercept } from '../../../platform/patch.js';
import { runWithPromisesOn } from './open.js';
import { overrideMember } from './override-member.js';

export type Place = 'window' | 'document';

type Add = EventTarget['addEventListener'];
type Options = boolean | AddEventListenerOptions | undefined;

/** What tells one listener of a device from another. */
interface ListenerKey {
  readonly place: Place;
  readonly type: string;
  readonly listener: EventListenerOrEventListenerObject | null;
  readonly isCapturing: boolean;
}

interface Registration extends ListenerKey {
  readonly device: Device;
  readonly target: EventTarget;
  readonly isOnce: boolean;
  readonly signal: AbortSignal | undefined;
  /** What the real target has in place of the listener. */
  readonly standIn: (event: Event) => void;
}

/** The events of a device's faults, for which a page can also assign a handler such as `ononline`. */
const HANDLER_TYPES: Record<Place, readonly string[]> = {
  window: ['online', 'offline', 'focus', 'blur'],
  document: ['visibilitychange'],
};

/**
 * The listeners that named devices have added to the window and the document. Such a listener runs on its
 * device. It hears the events of that device's faults, and all events that belong to no device.
 */
export class DeviceListeners {
  readonly #namedDevice: () => Device | undefined;
  readonly #report: (error: unknown) => void;
  readonly #byDevice = new Map<Device, Set<Registration>>();
  readonly #withheld = new WeakSet<Event>();

  /** `namedDevice` gives the device of the running code, unless that is the scenario's own. */
  constructor(namedDevice: () => Device | undefined, report: (error: unknown) => void) {
    this.#namedDevice = namedDevice;
    this.#report = report;
  }

  patch(global: Partial<Global>): Undo {
    const undos: Undo[] = [];
    for (const each of new Set([global, global.window, global.document])) {
      if (!each?.addEventListener) continue;
      const target = each as EventTarget;
      const place = each === global.document ? 'document' : 'window';
      undos.push(this.#patchAdding(target, place), this.#patchRemoving(target, place));
      const types = HANDLER_TYPES[place].filter((type) => `on${type}` in target);
      undos.push(...types.map((type) => this.#patchHandler(target, type)));
    }
    return combineUndos(undos);
  }

  /** Keeps an event of the scenario's own device from the listeners of the others. */
  withhold(event: Event): void {
    this.#withheld.add(event);
  }

  /** Calls one device's listeners in the DOM's order. A real dispatch would reach everybody's. */
  dispatch(device: Device, place: Place, target: EventTarget, event: Event): void {
    const listening = [...this.#registrationsOf(device)].filter(({ type }) => type === event.type);
    const at = (where: Place, isCapturing: boolean): Registration[] =>
      listening.filter((each) => each.place === where && each.isCapturing === isCapturing);
    const atTarget = [...at(place, true), ...at(place, false)];
    const path =
      place === 'window' ? atTarget : [...at('window', true), ...atTarget, ...at('window', false)];
    Object.defineProperty(event, 'target', { value: target });
    for (const registration of path) {
      const currentTarget = { value: registration.target, configurable: true };
      Object.defineProperty(event, 'currentTarget', currentTarget);
      try {
        this.#call(registration, event);
      } catch (error) {
        this.#report(error);
      }
    }
  }

  #patchAdding(target: EventTarget, place: Place): Undo {
    return intercept<Add>(target, 'addEventListener', 'devices', (add, self, args) => {
      const [type, listener, options] = args;
      const device = this.#namedDevice();
      if (!device || !listener || (self ?? target) !== target) {
        return Reflect.apply(add, self, args);
      }
      const key = { place, type, listener, isCapturing: isCapturing(options) };
      if (this.#find(device, key)) return undefined;
      const { once = false, signal, passive } = typeof options === 'object' ? (options ?? {}) : {};
      const standIn = (event: Event): void => {
        if (this.#withheld.has(event)) return;
        runWithPromisesOn(device, () => this.#call(registration, event));
      };
      const registration = { ...key, device, target, isOnce: once, signal, standIn };
      this.#registrationsOf(device).add(registration);
      return Reflect.apply(add, self, [type, standIn, { capture: key.isCapturing, passive }]);
    });
  }

  #patchRemoving(target: EventTarget, place: Place): Undo {
    return intercept<Add>(target, 'removeEventListener', 'devices', (remove, self, args) => {
      const [type, listener, options] = args;
      if ((self ?? target) !== target) return Reflect.apply(remove, self, args);
      const key = { place, type, listener, isCapturing: isCapturing(options) };
      const device = this.#namedDevice();
      // A client may be stopped from other code than its device's, such as the scenario's own.
      const registration = (device && this.#find(device, key)) ?? this.#findOnAnyDevice(key);
      if (!registration) return Reflect.apply(remove, self, args);
      this.#registrationsOf(registration.device).delete(registration);
      return Reflect.apply(remove, self, [
        type,
        registration.standIn,
        { capture: key.isCapturing },
      ]);
    });
  }

  #patchHandler(target: EventTarget, type: string): Undo {
    const handlers = new Map<Device, unknown>();
    return overrideMember(target, `on${type}`, {
      get: (read) => {
        const device = this.#namedDevice();
        return device ? (handlers.get(device) ?? null) : read();
      },
      set: (value, write) => {
        const device = this.#namedDevice();
        if (!device) return write();
        if (!handlers.has(device)) {
          target.addEventListener(type, (event) => {
            const handler = handlers.get(device);
            if (typeof handler === 'function') handler.call(target, event);
          });
        }
        handlers.set(device, value);
      },
    });
  }

  #call(registration: Registration, event: Event): void {
    const { device, listener, target, signal, isOnce } = registration;
    const registrations = this.#registrationsOf(device);
    if (!registrations.has(registration) || signal?.aborted) return;
    if (isOnce) registrations.delete(registration);
    if (typeof listener === 'function') listener.call(target, event);
    else listener!.handleEvent(event);
  }

  #registrationsOf(device: Device): Set<Registration> {
    if (!this.#byDevice.has(device)) this.#byDevice.set(device, new Set());
    return this.#byDevice.get(device)!;
  }

  #find(device: Device, key: ListenerKey): Registration | undefined {
    return [...this.#registrationsOf(device)].find(
      (each) =>
        each.listener === key.listener &&
        each.type === key.type &&
        each.place === key.place &&
        each.isCapturing === key.isCapturing &&
        !each.signal?.aborted,
    );
  }

  #findOnAnyDevice(key: ListenerKey): Registration | undefined {
    for (const device of this.#byDevice.keys()) {
      const registration = this.#find(device, key);
      if (registration) return registration;
    }
    return undefined;
  }
}

function isCapturing(options: Options): boolean {
  return typeof options === 'object' ? !!options?.capture : !!options;
}
