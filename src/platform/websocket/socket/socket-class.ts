// socket/ is the class `WebSocket` that the application sees. The class converts its arguments as a
// browser does, and leaves the rest to a Connection. browser-client.ts fires the events.
import type { Address } from '../../../network/address.js';
import { Connection } from '../../../network/connection/connection.js';
import { addControls, CONNECTION } from '../../../network/connection/controls.js';
import { CONNECTING, READY_STATES } from '../../../network/connection/ready-state.js';
import type { SocketRouter } from '../../socket-router.js';
import {
  requireArguments,
  toCapture,
  toCloseFrame,
  toDomString,
  toListener,
  toListenerOptions,
  toRequest,
  toSent,
} from './arguments.js';
import { BrowserClient } from './browser-client.js';
import { toOffer, type Platform } from './platform-forms.js';
import { addPing } from './react-native.js';
import { domException, nameInterface, typeError, type Realm } from './realm.js';

/** What the constructor needs from whoever put the class in place. */
export interface Placement extends Platform {
  /** The active installation. Throws if there is none. */
  findHost(): SocketRouter;
  /** A real socket, for a URL that is not faked. */
  passThrough(address: Address, args: unknown[], newTarget: object): WebSocket;
}

/** The class that the application sees: https://websockets.spec.whatwg.org/#the-websocket-interface */
export function defineWebSocket(realm: Realm, placement: Placement): typeof WebSocket {
  // Only code inside the class can read a private field, so its static block sets this function.
  let connectionOf: (socket: unknown) => Connection;
  const clientOf = (socket: unknown): BrowserClient => connectionOf(socket).client as BrowserClient;
  const noteUse = (socket: unknown): void => connectionOf(socket).noteUse();

  class Socket extends realm.EventTarget {
    readonly #connection!: Connection;

    constructor(...args: unknown[]) {
      const router = placement.findHost();
      requireArguments(realm, 'WebSocket', 1, args.length);
      const url = toDomString(realm, args[0]);
      const request = toRequest(realm, url, toOffer(realm, placement, args), new.target);
      if (!router.fakes(request.address, request.protocols)) {
        router.leftOut(request.address);
        // A subclass of the application's gets a real socket that is an instance of that subclass.
        const target = new.target === Socket ? Socket.prototype.constructor : new.target;
        return placement.passThrough(request.address, args, target) as unknown as Socket;
      }
      super();
      this.#connection = new Connection(
        router.network,
        request,
        (connection) => new BrowserClient(this, realm, connection, placement),
      );
      router.track(this.#connection);
    }

    static {
      connectionOf = (socket): Connection => {
        if (typeof socket === 'object' && socket && #connection in socket) {
          return socket.#connection;
        }
        throw typeError(realm, 'Illegal invocation');
      };
    }

    get [CONNECTION](): Connection | undefined {
      return #connection in this ? this.#connection : undefined;
    }

    get url(): string {
      return connectionOf(this).request.address.href;
    }

    get readyState(): number {
      noteUse(this);
      return connectionOf(this).readyState;
    }

    get bufferedAmount(): number {
      return connectionOf(this).link.buffer.amount;
    }

    get extensions(): string {
      return connectionOf(this).extensions;
    }

    get protocol(): string {
      return connectionOf(this).protocol;
    }

    get binaryType(): BinaryType {
      return clientOf(this).binaryType;
    }

    set binaryType(value: unknown) {
      const client = clientOf(this);
      const type = toDomString(realm, value);
      if (type === 'blob' || type === 'arraybuffer') client.binaryType = type;
    }

    close(...args: unknown[]): void {
      connectionOf(this).close(...toCloseFrame(realm, args[0], args[1]));
    }

    /** https://websockets.spec.whatwg.org/#dom-websocket-send */
    send(data: unknown): void {
      const connection = connectionOf(this);
      if (data === undefined) requireArguments(realm, 'WebSocket.send', 1, arguments.length);
      const converted = toSent(realm, data);
      if (connection.readyState === CONNECTING && connection.network.isActive) {
        const problem = "Failed to execute 'send' on 'WebSocket': Still in CONNECTING state.";
        throw domException(realm, 'InvalidStateError', problem);
      }
      connection.send(converted);
    }

    override addEventListener(type: unknown, callback: unknown, ...rest: unknown[]): void {
      requireArguments(realm, 'addEventListener', 2, arguments.length);
      const name = toDomString(realm, type);
      const listener = toListener(realm, callback);
      const options = toListenerOptions(realm, rest[0]);
      if (!listener) return;
      noteUse(this);
      clientOf(this).registry.add(name, listener, options);
    }

    override removeEventListener(type: unknown, callback: unknown, ...rest: unknown[]): void {
      requireArguments(realm, 'removeEventListener', 2, arguments.length);
      const name = toDomString(realm, type);
      const listener = toListener(realm, callback);
      if (listener) clientOf(this).registry.remove(name, listener, toCapture(rest[0]));
    }
  }

  for (const type of ['open', 'error', 'close', 'message']) {
    const name = `on${type}`;
    // An object literal gives the accessors the names that a browser's have.
    const accessors = {
      get [name](): unknown {
        return clientOf(this).registry.getHandler(type);
      },
      set [name](value: unknown) {
        clientOf(this).registry.setHandler(type, value);
        if (value) noteUse(this);
      },
    };
    Object.defineProperties(Socket.prototype, Object.getOwnPropertyDescriptors(accessors));
  }
  shapeAsInterface(Socket);
  addControls(Socket.prototype);
  if (realm.isReactNative) addPing(Socket.prototype);
  const Exposed = requireNew(realm, Socket);
  Socket.prototype.constructor = Exposed;
  return Exposed as unknown as typeof WebSocket;
}

/** Has a call without `new` throw the realm's own TypeError. A bare class would throw this package's. */
function requireNew<Class extends new () => object>(realm: Realm, Bare: Class): Class {
  const Guarded: Class = new Proxy(Bare, {
    // With a Proxy as `new.target`, V8 would give each socket a shape of its own, which is slow.
    construct: (_, args, target) =>
      Reflect.construct(Bare, args, target === Guarded ? Bare : target),
    apply(): never {
      throw typeError(realm, "Failed to construct 'WebSocket': Use the 'new' operator.");
    },
  });
  return Guarded;
}

/** Where a Web IDL interface differs from a class: https://webidl.spec.whatwg.org/#js-interfaces */
function shapeAsInterface(constructor: { prototype: object }): void {
  const { prototype } = constructor;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name !== 'constructor') Object.defineProperty(prototype, name, { enumerable: true });
  }
  for (const [name, value] of Object.entries(READY_STATES)) {
    Object.defineProperty(constructor, name, { value, enumerable: true });
    Object.defineProperty(prototype, name, { value, enumerable: true });
  }
  Object.defineProperty(constructor, 'length', { value: 1 });
  nameInterface(constructor, 'WebSocket');
}
