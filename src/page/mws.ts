import { startPatient } from '../installation/patient-wait.js';
import type { Connection } from '../network/connection/connection.js';
import { CLOSED, READY_STATES, STATE_NAMES } from '../network/connection/ready-state.js';
import { adapterHooks } from '../installation/adapter-hooks.js';
import { currentInstallation, requireInstallation } from '../installation/current.js';
import {
  compilePattern,
  compilePatterns,
  type UrlMatcher,
  type UrlPattern,
} from '../network/url-pattern.js';
import type { Wait } from '../installation/waits.js';
import { createBus, CREATED, type Bus } from './bus.js';
import { handleOf, type ConnectionHandle } from './handle.js';

/** `window.mws`: the API of manual-web-socket. */
export interface ManualWebSocket {
  /** Fakes these URLs from now on. Live sockets are left alone. */
  track(patterns: UrlPattern | readonly UrlPattern[]): void;
  /** Stops faking these URLs. Give the same patterns that you gave to `track()`. */
  untrack(patterns: UrlPattern | readonly UrlPattern[]): void;
  /** The states that a handle's `readyState` can be set to, and their names by number. */
  readonly readyState: typeof READY_STATES & Readonly<Record<number, string>>;
  /** The tracked connections that are not closed. */
  readonly trackedConnections: {
    /** All of them, oldest first. */
    getAll(): ConnectionHandle[];
    /** The newest for a URL. */
    getByUrl(url: UrlPattern): ConnectionHandle | undefined;
    /**
     * Waits for a matching connection, and resolves with the newest. There is no time limit, but a
     * warning comes after 3 seconds.
     */
    when(url: UrlPattern): Promise<ConnectionHandle>;
  };
  /** The same as `trackedConnections.when`. */
  when(url: UrlPattern): Promise<ConnectionHandle>;
  /** Announces each new tracked connection. */
  readonly bus: Bus;
  /** The name of the bus's event. */
  readonly busEvent: { readonly MANUAL_WEBSOCKET_CREATED: typeof CREATED };
}

export function createMws(): ManualWebSocket {
  const { bus, takeListeners } = createBus();
  let waiting: { matcher: UrlMatcher; wait: Wait<ConnectionHandle> }[] = [];

  adapterHooks().onConnection = (connection): void => {
    const handle = handleOf(connection);
    for (const { matcher, wait } of waiting) {
      if (matcher.test(connection.request.address)) wait.resolve(handle);
    }
    waiting = waiting.filter(({ wait }) => wait.pending);
    announce(connection, takeListeners());
  };

  function when(url: UrlPattern): Promise<ConnectionHandle> {
    const call = 'mws.when()';
    const matcher = compilePattern(call, url);
    const found = newest(matcher);
    if (found) return Promise.resolve(found);
    const { waits, tracker } = requireInstallation(call);
    const explain = (): string =>
      `It wants ${matcher.description}. ${tracker.describeAll()}${waits.explain()}`;
    const wait = startPatient<ConnectionHandle>(waits, call, explain);
    waiting.push({ matcher, wait });
    return wait.promise;
  }

  return {
    track(patterns): void {
      const added = compilePatterns('mws.track()', patterns);
      requireInstallation('mws.track()').setup.only?.push(...added);
    },
    untrack(patterns): void {
      const keys = compilePatterns('mws.untrack()', patterns).map(({ key }) => key);
      const { setup } = requireInstallation('mws.untrack()');
      setup.only &&= setup.only.filter(({ key }) => !keys.includes(key));
    },
    readyState: readyStateEnum(),
    trackedConnections: {
      getAll: () => unclosedConnections().map(handleOf),
      getByUrl: (url) => newest(compilePattern('mws.trackedConnections.getByUrl()', url)),
      when,
    },
    when,
    bus,
    busEvent: { MANUAL_WEBSOCKET_CREATED: CREATED },
  };
}

/** Calls the bus's listeners inside the application's `new WebSocket()`, which must get no event or error. */
function announce(connection: Connection, listeners: ((handle: ConnectionHandle) => void)[]): void {
  const { inbox, link, network } = connection;
  const resume = inbox.pause();
  for (const listener of listeners) {
    try {
      listener(handleOf(connection));
    } catch (error) {
      network.report(error);
    }
  }
  resume();
  // The events that the listeners caused are delivered in a microtask, after the constructor returns.
  if (link.deliverable > 0) inbox.deliverWhenReady(Promise.resolve(), () => {});
}

/** Like a TypeScript enum: the numbers by name, and the names by number. */
function readyStateEnum(): ManualWebSocket['readyState'] {
  const states = { ...READY_STATES };
  STATE_NAMES.forEach((value, state) => Object.defineProperty(states, state, { value }));
  return states;
}

function unclosedConnections(): Connection[] {
  return currentInstallation()?.tracker.all.filter(({ readyState }) => readyState !== CLOSED) ?? [];
}

function newest(matcher: UrlMatcher): ConnectionHandle | undefined {
  const connection = unclosedConnections().findLast(({ request }) => matcher.test(request.address));
  return connection && handleOf(connection);
}
