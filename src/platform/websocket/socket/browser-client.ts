import { copyToArrayBuffer, viewOf, type Bytes } from '../../../base/bytes.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { Client, Heartbeats } from '../../../network/connection/client.js';
import type {
  CloseDetails,
  FakeWebSocket,
  MessageData,
} from '../../../network/connection/public-types.js';
import { replaceMembers } from '../../patch.js';
import { Listeners } from './listeners.js';
import type { Platform } from './platform-forms.js';
import { nativeHeartbeats } from './react-native.js';
import type { Realm } from './realm.js';

/** Fires a connection's events on its socket, with the realm's own classes. */
export class BrowserClient implements Client {
  readonly kind = 'browser';
  readonly socket: FakeWebSocket;
  readonly registry: Listeners;
  readonly heartbeats: Heartbeats | undefined;
  binaryType: BinaryType;
  readonly #realm: Realm;
  readonly #origin: string;
  readonly #platform: Platform;

  constructor(socket: EventTarget, realm: Realm, connection: Connection, platform: Platform) {
    this.#platform = platform;
    this.binaryType = realm.isReactNative ? 'arraybuffer' : 'blob';
    this.heartbeats = realm.isReactNative ? nativeHeartbeats(connection) : undefined;
    this.socket = socket as FakeWebSocket;
    this.registry = new Listeners(socket, realm, (error) =>
      connection.inbox.takeListenerError(error),
    );
    this.#realm = realm;
    this.#origin = connection.request.address.origin;
  }

  fromBytes(bytes: Bytes): MessageData {
    return this.binaryType === 'blob'
      ? new this.#realm.Blob([viewOf(bytes)])
      : copyToArrayBuffer(bytes, this.#realm);
  }

  fromBlob(blob: Blob): Blob | undefined {
    return this.binaryType === 'blob' ? adoptBlob(blob, this.#realm) : undefined;
  }

  open(): void {
    this.#dispatch(new this.#realm.Event('open'));
  }

  message(data: MessageData): void {
    this.#dispatch(new this.#realm.MessageEvent('message', { data, origin: this.#origin }));
  }

  error(message: string): void {
    const { Event, ErrorEvent, TypeError, strayEvents } = this.#realm;
    const isNode = strayEvents === 'node' && this.#platform.takesInit();
    // Node's own WebSocket tells the cause. A browser's tells nothing.
    this.#dispatch(
      isNode
        ? new ErrorEvent('error', { message, error: new TypeError(message) })
        : new Event('error'),
    );
  }

  close(details: CloseDetails): void {
    this.#dispatch(new this.#realm.CloseEvent('close', details));
  }

  listeners(type?: string): EventListenerOrEventListenerObject[] {
    return this.registry
      .all()
      .filter((listener) => !listener.isHandler && (!type || listener.type === type))
      .map(({ callback }) => callback as EventListenerOrEventListenerObject);
  }

  listenedTypes(): string[] {
    return this.registry.all().map(({ type }) => type);
  }

  /** Bypasses `socket.dispatchEvent`, because a browser calls no override of it and no spy on it. */
  #dispatch(event: Event): void {
    const { socket } = this;
    const { EventTarget, strayEvents } = this.#realm;
    const { dispatchEvent } = EventTarget.prototype;
    // happy-dom calls the target's own method for each phase.
    const mustHideOverride = strayEvents === 'happy-dom' && socket.dispatchEvent !== dispatchEvent;
    const restoreOverride = mustHideOverride
      ? replaceMembers(socket, { dispatchEvent })
      : undefined;
    dispatchEvent.call(socket, event);
    restoreOverride?.();
  }
}

/** The same content as an untyped Blob of the realm, or undefined if the realm cannot see into it. */
function adoptBlob(blob: Blob, realm: Realm): Blob | undefined {
  try {
    // `slice` throws for another implementation's Blob, which the constructor would turn into text.
    const whole = realm.Blob.prototype.slice.call(blob);
    return whole.size === blob.size ? new realm.Blob([whole]) : undefined;
  } catch {
    return undefined;
  }
}
