import { A_FUNCTION, checkValue } from '../base/checks.js';
import type { ConnectionHandle } from './handle.js';

export const CREATED = 'MANUAL_WEBSOCKET_CREATED';

type Listener = (connection: ConnectionHandle) => void;

/** Announces each new tracked connection. */
export interface Bus {
  /** Calls the listener for each from now on. */
  on(event: typeof CREATED, listener: Listener): Bus;
  /** Calls the listener for the next one. */
  once(event: typeof CREATED, listener: Listener): Bus;
  /** Removes the listener. */
  off(event: typeof CREATED, listener: Listener): Bus;
}

/** `takeListeners` gives those that are due for one event. */
export function createBus(): { bus: Bus; takeListeners(): Listener[] } {
  let entries: { listener: Listener; once: boolean }[] = [];

  function method(name: keyof Bus, change: (listener: Listener) => void): Bus['on'] {
    return (event, listener) => {
      checkValue(`mws.bus.${name}()`, 'the event', event, [`'${CREATED}'`, (it) => it === CREATED]);
      checkValue(`mws.bus.${name}()`, 'the listener', listener, A_FUNCTION);
      change(listener);
      return bus;
    };
  }

  const bus: Bus = {
    on: method('on', (listener) => entries.push({ listener, once: false })),
    once: method('once', (listener) => entries.push({ listener, once: true })),
    off: method('off', (listener) => (entries = entries.filter((it) => it.listener !== listener))),
  };
  return {
    bus,
    takeListeners(): Listener[] {
      const due = entries.map(({ listener }) => listener);
      entries = entries.filter(({ once }) => !once);
      return due;
    },
  };
}
