import { replaceMembers } from '../../patch.js';
import { isObjectOrFunction, type ListenerOptions } from './arguments.js';
import type { Realm } from './realm.js';

/** The value of `eventPhase` while an event is at its target. */
const AT_TARGET = 2;

interface Registration {
  readonly options: ListenerOptions;
  readonly type: string;
  /** Whether the callback was set as an `on…` property, and not by `addEventListener()`. */
  readonly isHandler: boolean;
  callback: object;
  readonly remove: () => void;
  readonly zone: unknown;
  /** The event that was being dispatched as the callback was added, and which must not reach it. */
  addedDuring: Event | undefined;
}

/**
 * The listeners of one socket. The realm's EventTarget dispatches, so zone.js works as on any target.
 * Each callback is wrapped, to catch what it throws and to even out where Node and happy-dom stray
 * from https://dom.spec.whatwg.org/#interface-eventtarget
 */
export class Listeners {
  onChange: (() => void) | undefined;
  readonly #target: EventTarget;
  readonly #realm: Realm;
  readonly #onError: (error: unknown) => void;
  readonly #registered = new Set<Registration>();
  #currentEvent: Event | undefined;

  constructor(target: EventTarget, realm: Realm, onError: (error: unknown) => void) {
    this.#target = target;
    this.#realm = realm;
    this.#onError = onError;
  }

  add(type: string, callback: object, options: ListenerOptions): void {
    if (options.signal?.aborted || this.#find(type, callback, options.capture)) return;
    this.#register(type, callback, options, false);
  }

  remove(type: string, callback: object, capture: boolean): void {
    this.#find(type, callback, capture)?.remove();
  }

  getHandler(type: string): object | null {
    return this.#find(type)?.callback ?? null;
  }

  /** https://html.spec.whatwg.org/multipage/webappapis.html#event-handler-idl-attributes */
  setHandler(type: string, value: unknown): void {
    const existing = this.#find(type);
    if (!isObjectOrFunction(value)) {
      existing?.remove();
    } else if (existing && existing.zone === this.#zone) {
      existing.callback = value;
    } else {
      existing?.remove();
      this.#register(type, value, { capture: false }, true);
    }
  }

  /** Every listener and handler, in the order in which they were added. */
  all(): Pick<Registration, 'type' | 'callback' | 'isHandler'>[] {
    return [...this.#registered];
  }

  /** zone.js binds a listener to the zone that adds it, so a handler set in another is added anew. */
  get #zone(): unknown {
    return (this.#realm.global as { Zone?: { current: unknown } }).Zone?.current;
  }

  /** Finds the listener with this callback. Given no callback, finds the `on…` handler. */
  #find(type: string, callback?: object, capture = false): Registration | undefined {
    for (const each of this.#registered) {
      const isSame = callback ? !each.isHandler && each.callback === callback : each.isHandler;
      if (isSame && each.type === type && each.options.capture === capture) return each;
    }
    return undefined;
  }

  #register(type: string, callback: object, options: ListenerOptions, isHandler: boolean): void {
    const { capture, signal } = options;
    const { EventTarget, strayEvents } = this.#realm;
    const invoke = (event: Event): void => this.#invoke(registration, event);
    const remove = (): void => {
      this.#registered.delete(registration);
      this.onChange?.();
      signal?.removeEventListener('abort', remove);
      EventTarget.prototype.removeEventListener.call(this.#target, type, invoke, { capture });
    };
    const registration: Registration = {
      type,
      isHandler,
      callback,
      options,
      remove,
      zone: this.#zone,
      // Node would call a new listener for the very event during which it is added.
      addedDuring: strayEvents === 'node' ? this.#currentEvent : undefined,
    };
    this.#registered.add(registration);
    this.onChange?.();
    signal?.addEventListener('abort', remove);
    EventTarget.prototype.addEventListener.call(this.#target, type, invoke, { capture });
  }

  #invoke(registration: Registration, event: Event): void {
    if (event === registration.addedDuring || !this.#registered.has(registration)) return;
    const { once, passive } = registration.options;
    if (once) registration.remove();
    const outerEvent = this.#currentEvent;
    this.#currentEvent = event;
    const hasLostTarget = this.#realm.strayEvents && event.currentTarget !== this.#target;
    const restoreEvent =
      passive || hasLostTarget ? correctEvent(event, this.#target, passive) : undefined;
    try {
      this.#call(registration, event);
    } catch (error) {
      this.#onError(error);
    }
    restoreEvent?.();
    this.#currentEvent = outerEvent;
  }

  #call({ callback, isHandler }: Registration, event: Event): void {
    if (typeof callback === 'function') {
      const result = callback.call(this.#target, event);
      if (isHandler && result === false) event.preventDefault();
    } else if (!isHandler) {
      (callback as EventListenerObject).handleEvent(event);
    }
  }
}

/**
 * Makes an event look to one listener as the standard says, and returns a function that undoes this.
 * Node treats an event as finished after its first listener, and ignores the option `passive`.
 */
function correctEvent(event: Event, target: EventTarget, passive?: boolean): () => void {
  return replaceMembers(event, {
    currentTarget: target,
    eventPhase: AT_TARGET,
    composedPath: () => [target],
    ...(passive && { preventDefault: () => {} }),
  });
}
