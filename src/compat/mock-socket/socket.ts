// mock-socket 9's class, as far as a test can reach it, on top of the fake that is true to a browser.
import { tagOf } from '../../base/bytes.js';
import { Queue } from '../../base/queue.js';
import type { Connection } from '../../network/connection/connection.js';
import { findConnection } from '../../network/connection/controls.js';
import { CLOSING, CONNECTING, OPEN } from '../../network/connection/ready-state.js';
import { fakeClassOf } from '../../platform/websocket/fake-class.js';
import { CHECK_PROTOCOLS, isObjectOrFunction } from '../../platform/websocket/socket/arguments.js';
import type { BrowserClient } from '../../platform/websocket/socket/browser-client.js';

type Listener = (...args: unknown[]) => unknown;

/** The arguments of each socket's `send()` that its server has yet to hear. */
const sentArguments = /* @__PURE__ */ new WeakMap<Connection, Queue<unknown>>();

function keepSentArgument(connection: Connection, argument: unknown): void {
  if (!sentArguments.has(connection)) sentArguments.set(connection, new Queue());
  sentArguments.get(connection)!.push(argument);
}

/** The very value that was passed to `send()` for this message, which is what mock-socket's server gets. */
export function takeSentArgument(connection: Connection, data: unknown): unknown {
  const unheard = sentArguments.get(connection);
  return unheard?.size ? unheard.shift() : data;
}

/** Calls a socket's listeners with an object that need not be an Event. Returns whether there were any. */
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
    listeners[type] ??= [];
    listeners[type].push(callback as Listener);
  }
  return listeners;
}

/** mock-socket throws plain errors where a browser has a `DOMException`. */
function withPlainErrors<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { name, message } = error as Error;
    const Plain = { SyntaxError, InvalidAccessError: TypeError }[name];
    throw Plain && tagOf(error) !== 'Error' ? new Plain(message) : error;
  }
}

/** Defines mock-socket's `WebSocket` class, which calls `onConstruct` before it makes each socket. */
export function defineMockSocket(onConstruct: () => void): typeof globalThis.WebSocket {
  const { Fake } = fakeClassOf(globalThis);

  class WebSocket extends Fake {
    /** The `readyState` that a test has assigned. It holds for as long as the real state is unchanged. */
    #forced: { state: number; realState: number } | undefined;

    constructor(url: string | URL, protocols?: string | string[]) {
      onConstruct();
      const offered = typeof protocols === 'string' ? [protocols] : protocols;
      super(url, Array.isArray(offered) ? offered.filter((name) => name !== '') : offered);
    }

    /** mock-socket accepts any text as a subprotocol, and refuses only a duplicate. */
    static [CHECK_PROTOCOLS](offered: string[]): void {
      const duplicate = offered.find((name, index) => offered.indexOf(name) < index);
      if (duplicate === undefined) return;
      throw new SyntaxError(
        `Failed to construct 'WebSocket': The subprotocol '${duplicate}' is duplicated.`,
      );
    }

    static override [Symbol.hasInstance](value: unknown): boolean {
      return this === WebSocket
        ? value instanceof Fake
        : Object.prototype.isPrototypeOf.call(this.prototype, value as object);
    }

    override get readyState(): 0 | 1 | 2 | 3 {
      const realState = Reflect.get(Fake.prototype, 'readyState', this);
      const shown = this.#forced?.realState === realState ? this.#forced.state : realState;
      return shown as 0 | 1 | 2 | 3;
    }

    override set readyState(state: number) {
      const connection = findConnection(this);
      if (state === OPEN && connection?.readyState === CONNECTING) {
        connection.forceOpen();
      }
      this.#forced = { state, realState: connection?.readyState ?? CONNECTING };
    }

    /** The first subprotocol that was offered, unless the server has chosen. */
    override get protocol(): string {
      return (
        Reflect.get(Fake.prototype, 'protocol', this) ||
        (findConnection(this)?.request.protocols[0] ?? '')
      );
    }

    /** mock-socket buffers nothing, so this is 0 unless the test holds data back on the link. */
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
      if (connection?.readyState === OPEN) keepSentArgument(connection, data);
      super.send(data);
    }

    override close(code?: number, reason?: string): void {
      if (this.#forced && this.readyState >= CLOSING) return;
      withPlainErrors(() => super.close(code, reason));
    }

    override addEventListener(type: string, listener: unknown, ...rest: unknown[]): void {
      if (isObjectOrFunction(listener)) {
        super.addEventListener(type, listener as Listener, ...(rest as []));
      }
    }

    override dispatchEvent(event: Event, ...args: unknown[]): boolean {
      const isReal = args.length === 0 && event instanceof fakeClassOf(globalThis).realm.Event;
      return isReal ? super.dispatchEvent(event) : callListeners(this, event, args);
    }
  }

  makeFieldsWritable(WebSocket.prototype, Fake.prototype);
  addHandlerAliases(WebSocket.prototype);
  return WebSocket;
}

/** In mock-socket these members are plain fields, so a test may assign to them. */
function makeFieldsWritable(prototype: object, basePrototype: object): void {
  for (const name of ['url', 'protocol', 'bufferedAmount', 'extensions']) {
    const holder = Object.hasOwn(prototype, name) ? prototype : basePrototype;
    Object.defineProperty(prototype, name, {
      ...Object.getOwnPropertyDescriptor(holder, name),
      set(this: object, value: unknown): void {
        Object.defineProperty(this, name, { value, writable: true, configurable: true });
      },
    });
  }
}

/** mock-socket keeps each handler in a field such as `_onopen`, which a test may read. */
function addHandlerAliases(prototype: object): void {
  for (const name of ['onopen', 'onmessage', 'onerror', 'onclose']) {
    Object.defineProperty(prototype, `_${name}`, {
      get(this: object): unknown {
        return Reflect.get(this, name);
      },
    });
  }
}
