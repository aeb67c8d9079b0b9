import { replaceMembers } from '../../shadow.js';
import type { ListenerOptions } from './arguments.js';
import type { Realm } from './realm.js';

interface Registration {
  readonly options: ListenerOptions;
  readonly type: string;
  readonly isHandler: boolean;
  callback: object;
  readonly remove: () => void;
  readonly zone: unknown;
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
  readonly #caught: (error: unknown) => void;
  readonly #registered = new Set<Registration>();
  #current: Event | undefined;

  constructor(target: EventTarget, realm: Realm, caught: (error: unknown) => void) {
    this.#target = target;
    this.#realm = realm;
    this.#caught = caught;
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
    if (Object(value) !== value) return existing?.remove();
    if (existing && existing.zone === this.#zone) {
      existing.callback = value as object;
    } else {
      existing?.remove();
      this.#register(type, value as object, { capture: false }, true);
    }
  }

  /** In order, handlers too. */
  all(): Pick<Registration, 'type' | 'callback' | 'isHandler'>[] {
    return [...this.#registered];
  }

  /** zone.js binds a listener to the zone that adds it, so a handler set in another is added anew. */
  get #zone(): unknown {
    return (this.#realm.global as { Zone?: { current: unknown } }).Zone?.current;
  }

  /** A listener, or with no callback the handler. */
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
      // Node would run it for the very event during which it is added.
      addedDuring: strayEvents === 'node' ? this.#current : undefined,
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
    const outer = this.#current;
    this.#current = event;
    const mustPin = passive || (this.#realm.strayEvents && event.currentTarget !== this.#target);
    const unpin = mustPin ? pinTo(this.#target, event, passive) : undefined;
    try {
      const { callback, isHandler } = registration;
      if (typeof callback === 'function') {
        if (callback.call(this.#target, event) === false && isHandler) event.preventDefault();
      } else if (!isHandler) {
        (callback as EventListenerObject).handleEvent(event);
      }
    } catch (error) {
      this.#caught(error);
    }
    unpin?.();
    this.#current = outer;
  }
}

/** Node takes an event for finished after its first listener, and ignores `passive`. Returns the undo. */
function pinTo(target: EventTarget, event: Event, passive?: boolean): () => void {
  return replaceMembers(event, {
    currentTarget: target,
    eventPhase: 2,
    composedPath: () => [target],
    ...(passive && { preventDefault: () => {} }),
  });
}
