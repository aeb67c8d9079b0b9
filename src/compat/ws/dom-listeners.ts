// The browser-style listeners of `ws`: EventEmitter listeners that are given one event object.
import type { EventEmitter } from 'node:events';

/** What a browser-style listener is given. */
export interface SocketEvent {
  type: string;
  target: unknown;
  /** Of `message`: a string for text, else as `binaryType` says. */
  data?: unknown;
  /** Of `close`. */
  code?: number;
  /** Of `close`. */
  reason?: string;
  /** Of `close`. */
  wasClean?: boolean;
  /** Of `error`. */
  error?: Error;
  /** Of `error`. */
  message?: string;
}

export type SocketListener =
  ((event: SocketEvent) => void) | { handleEvent(event: SocketEvent): void };

const ABNORMAL_CLOSURE = 1006;

/** For each type of event, makes the event's fields from the arguments that the emitter gives. */
const EVENT_FIELDS = {
  open: () => ({}),
  message: (data: unknown, isBinary: boolean) => ({ data: isBinary ? data : String(data) }),
  error: (error: Error) => ({ error, message: error.message }),
  close: (code: number, reason: unknown) => ({
    code,
    reason: String(reason),
    wasClean: code !== ABNORMAL_CLOSURE,
  }),
} as Record<string, (...args: unknown[]) => object>;

type Wrapper = (...args: unknown[]) => void;
/** The browser-style listener or `on…` handler behind each wrapper that was added to an emitter. */
const wrapped = new WeakMap<object, { listener: SocketListener; isHandler: boolean }>();

/** A listener as it was given to `on` or `addEventListener`; none for an `on…` handler. */
export function unwrapListener(wrapper: object): object[] {
  const found = wrapped.get(wrapper);
  return found?.isHandler ? [] : [found?.listener ?? wrapper];
}

/** Finds the wrapper of this listener. Given no listener, finds the wrapper of the `on…` handler. */
function findWrapper(
  target: EventEmitter,
  type: string,
  listener?: SocketListener,
): Wrapper | undefined {
  return (target.listeners(type) as Wrapper[]).find((wrapper) => {
    const found = wrapped.get(wrapper);
    return listener ? found?.listener === listener && !found.isHandler : found?.isHandler;
  });
}

export function addDomListener(
  target: EventEmitter,
  type: string,
  listener: SocketListener,
  { once = false, isHandler = false },
): void {
  if (!Object.hasOwn(EVENT_FIELDS, type)) return;
  const existing = findWrapper(target, type, isHandler ? undefined : listener);
  if (existing) return;
  const wrapper: Wrapper = (...args) => {
    const event = { type, target, ...EVENT_FIELDS[type]!(...args) };
    if (typeof listener === 'function') listener.call(target, event);
    else listener.handleEvent(event);
  };
  wrapped.set(wrapper, { listener, isHandler });
  if (once) target.once(type, wrapper);
  else target.on(type, wrapper);
}

export function removeDomListener(
  target: EventEmitter,
  type: string,
  listener?: SocketListener,
): void {
  const wrapper = findWrapper(target, type, listener);
  if (wrapper) target.off(type, wrapper);
}

/** Defines `onopen`, `onmessage`, `onerror` and `onclose`. */
export function defineHandlers(prototype: EventEmitter): void {
  for (const type of Object.keys(EVENT_FIELDS)) {
    Object.defineProperty(prototype, `on${type}`, {
      enumerable: true,
      configurable: true,
      get(this: EventEmitter): SocketListener | null {
        return wrapped.get(findWrapper(this, type)!)?.listener ?? null;
      },
      set(this: EventEmitter, handler: SocketListener) {
        removeDomListener(this, type);
        if (typeof handler === 'function') addDomListener(this, type, handler, { isHandler: true });
      },
    });
  }
}
