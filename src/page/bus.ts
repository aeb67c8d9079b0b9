import { A_FUNCTION, checkValue } from '../base/checks.js';
import type { ConnectionHandle } from './handle.js';

export const CREATED = 'MANUAL_WEBSOCKET_CREATED';

type Listener = (connection: ConnectionHandle) => void;

/** Announces each new tracked connection. */
export interface Bus {
  /** Calls the listener with each new connection. */
  on(event: typeof CREATED, listener: Listener): Bus;
  /** The same as `on`. */
  addListener(event: typeof CREATED, listener: Listener): Bus;
  /** Calls the listener with the next new connection only. */
  once(event: typeof CREATED, listener: Listener): Bus;
  /** Removes the listener. */
  off(event: typeof CREATED, listener: Listener): Bus;
  /** The same as `off`. */
  removeListener(event: typeof CREATED, listener: Listener): Bus;
  /** Removes every listener. */
  removeAllListeners(event?: typeof CREATED): Bus;
  /** Calls the listeners with this connection, and says whether there were any. */
  emit(event: typeof CREATED, connection: ConnectionHandle): boolean;
}

/** `takeListeners()` returns the listeners to call for one event, and removes those added by `once`. */
export function createBus(): { bus: Bus; takeListeners(): Listener[] } {
  let entries: { listener: Listener; once: boolean }[] = [];

  function checkEvent(name: keyof Bus, event: unknown): void {
    checkValue(`mws.bus.${name}()`, 'the event', event, [
      `'${CREATED}'`,
      (value) => value === CREATED,
    ]);
  }

  /** Makes a method of the bus that checks its arguments, changes the listeners and returns the bus. */
  function method(name: keyof Bus, change: (listener: Listener) => void): Bus['on'] {
    return (event, listener) => {
      checkEvent(name, event);
      checkValue(`mws.bus.${name}()`, 'the listener', listener, A_FUNCTION);
      change(listener);
      return bus;
    };
  }

  function takeListeners(): Listener[] {
    const due = entries.map(({ listener }) => listener);
    entries = entries.filter(({ once }) => !once);
    return due;
  }

  function add(listener: Listener): void {
    entries.push({ listener, once: false });
  }

  function remove(listener: Listener): void {
    entries = entries.filter((entry) => entry.listener !== listener);
  }

  const bus: Bus = {
    on: method('on', add),
    addListener: method('addListener', add),
    once: method('once', (listener) => entries.push({ listener, once: true })),
    off: method('off', remove),
    removeListener: method('removeListener', remove),
    removeAllListeners(event = CREATED): Bus {
      checkEvent('removeAllListeners', event);
      entries = [];
      return bus;
    },
    emit(event, connection): boolean {
      checkEvent('emit', event);
      const due = takeListeners();
      for (const listener of due) listener(connection);
      return due.length > 0;
    },
  };
  return { bus, takeListeners };
}
