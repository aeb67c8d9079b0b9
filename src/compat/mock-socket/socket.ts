// mock-socket 9's class, as far as a test can reach it, on top of the fake that is true to a browser.
import { tagOf } from '../../base/bytes.js';
import { CHECK_PROTOCOLS } from '../../platform/websocket/socket/arguments.js';
import type { BrowserClient } from '../../platform/websocket/socket/browser-client.js';
import type { Connection } from '../../network/connection/connection.js';
import { findConnection } from '../../network/connection/controls.js';
import { CLOSING, CONNECTING, OPEN } from '../../network/connection/ready-state.js';
import { fakeClassOf } from '../../platform/websocket/fake-class.js';

type Listener = (...args: unknown[]) => unknown;

/** The arguments of each socket's `send()` that its server has yet to hear. */
const given = /* @__PURE__ */ new WeakMap<Connection, { list: unknown[]; heard: number }>();

/** The original's server gets the very value that was sent. */
export function asGiven(connection: Connection, data: unknown): unknown {
  const sent = given.get(connection);
  return sent && sent.heard < sent.list.length ? sent.list[sent.heard++] : data;
}

/** Calls a socket's listeners with anything for an event. Returns whether it has any. */
export function callListeners(
  socket: object,
  event: { type: string },
  args: unknown[] = [],
): boolean {
  const listeners = listenersOf(socket)[event.type];
  for (const listener of listeners ?? []) listener.apply(socket, args.length > 0 ? args : [event]);
  return listeners !== undefined;
}

function listenersOf(socket: object): Record<string, Listener[]> {
  const { registry } = (findConnection(socket)?.client ?? {}) as Partial<BrowserClient>;
  const listeners: Record<string, Listener[]> = {};
  for (const { type, callback } of registry?.all() ?? []) {
    (listeners[type] ??= []).push(callback as Listener);
  }
  return listeners;
}

/** The original throws plain errors where a browser has a `DOMException`. */
function withPlainErrors<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { name, message } = error as Error;
    const Plain = { SyntaxError, InvalidAccessError: TypeError }[name];
    throw Plain && tagOf(error) !== 'Error' ? new Plain(message) : error;
  }
}

/** `onConstruct` comes before each socket is made. */
export function defineMockSocket(onConstruct: () => void): typeof globalThis.WebSocket {
  const { Fake } = fakeClassOf(globalThis);

  class WebSocket extends Fake {
    /** What a test has set, which holds until the socket's own state moves on. */
    #forced: { state: number; over: number } | undefined;

    constructor(url: string | URL, protocols?: string | string[]) {
      onConstruct();
      const offered = typeof protocols === 'string' ? [protocols] : protocols;
      super(url, Array.isArray(offered) ? offered.filter((it) => it !== '') : offered);
    }

    /** Any text will do, but only once. */
    static [CHECK_PROTOCOLS](offered: string[]): void {
      const twice = offered.find((it, at) => offered.indexOf(it) < at);
      if (twice === undefined) return;
      throw new SyntaxError(
        `Failed to construct 'WebSocket': The subprotocol '${twice}' is duplicated.`,
      );
    }

    static override [Symbol.hasInstance](value: unknown): boolean {
      return this === WebSocket
        ? value instanceof Fake
        : Object.prototype.isPrototypeOf.call(this.prototype, value as object);
    }

    override get readyState(): 0 | 1 | 2 | 3 {
      const own = Reflect.get(Fake.prototype, 'readyState', this);
      return (this.#forced?.over === own ? this.#forced.state : own) as 0;
    }

    override set readyState(state: number) {
      const connection = findConnection(this);
      if (state === OPEN && connection?.readyState === CONNECTING) {
        connection.openWithoutHandshake();
      }
      this.#forced = { state, over: connection?.readyState ?? CONNECTING };
    }

    /** The first that was offered, unless the server has chosen. */
    override get protocol(): string {
      return (
        Reflect.get(Fake.prototype, 'protocol', this) ||
        (findConnection(this)?.request.protocols[0] ?? '')
      );
    }

    /** The original has none, so a client never waits for it to drain. */
    override get bufferedAmount(): number {
      const { link } = findConnection(this) ?? {};
      return link?.isHeld ? link.buffer.amount : 0;
    }

    get listeners(): Record<string, Listener[]> {
      return listenersOf(this);
    }

    set listeners(wanted: Record<string, Listener[]>) {
      for (const [type, list] of Object.entries(this.listeners)) {
        Reflect.set(this, `on${type}`, null);
        for (const listener of list) this.removeEventListener(type, listener);
      }
      for (const [type, list] of Object.entries(wanted)) {
        for (const listener of list) this.addEventListener(type, listener);
      }
    }

    override send(data: Parameters<globalThis.WebSocket['send']>[0]): void {
      const connection = findConnection(this);
      if (connection?.network.isActive && this.readyState === CONNECTING) {
        throw new Error("Failed to execute 'send' on 'WebSocket': Still in CONNECTING state");
      }
      if (connection?.readyState === CONNECTING) return;
      if (connection?.readyState === OPEN) {
        if (!given.has(connection)) given.set(connection, { list: [], heard: 0 });
        given.get(connection)!.list.push(data);
      }
      super.send(data);
    }

    override close(code?: number, reason?: string): void {
      if (this.#forced && this.readyState >= CLOSING) return;
      withPlainErrors(() => super.close(code, reason));
    }

    override addEventListener(type: string, listener: unknown, ...rest: unknown[]): void {
      if (Object(listener) === listener) {
        super.addEventListener(type, listener as Listener, ...(rest as []));
      }
    }

    override dispatchEvent(event: Event, ...args: unknown[]): boolean {
      const isReal = args.length === 0 && event instanceof fakeClassOf(globalThis).realm.Event;
      return isReal ? super.dispatchEvent(event) : callListeners(this, event, args);
    }
  }

  // The original's are plain fields, which a test may set.
  for (const name of ['url', 'protocol', 'bufferedAmount', 'extensions']) {
    const holder = Object.hasOwn(WebSocket.prototype, name) ? WebSocket : Fake;
    Object.defineProperty(WebSocket.prototype, name, {
      ...Object.getOwnPropertyDescriptor(holder.prototype, name),
      set(this: object, value: unknown): void {
        Object.defineProperty(this, name, { value, writable: true, configurable: true });
      },
    });
  }
  for (const name of ['onopen', 'onmessage', 'onerror', 'onclose']) {
    Object.defineProperty(WebSocket.prototype, `_${name}`, {
      get(this: object): unknown {
        return Reflect.get(this, name);
      },
    });
  }
  return WebSocket;
}
