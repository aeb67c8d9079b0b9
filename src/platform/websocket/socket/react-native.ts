// Where React Native's socket differs from a browser's: its Libraries/WebSocket/WebSocket.js.
import { fromCaller } from '../../../base/stack.js';
import type { Global } from '../../../base/global.js';
import type { Connection } from '../../../network/connection/connection.js';
import { connectionOf } from '../../../network/connection/controls.js';
import { carryPing, carryPong } from '../../../network/connection/heartbeats.js';
import type { Heartbeats } from '../../../network/connection/client.js';
import { CONNECTING, OPEN } from '../../../network/connection/ready-state.js';

/** Whether the Jest preset of React Native or of Expo has set this global up. */
export function isReactNativePreset(global: Global): boolean {
  return Reflect.get(global, 'IS_REACT_NATIVE_TEST_ENVIRONMENT') === true;
}

/** React Native's native code answers each ping by itself. The application sees no ping and no pong. */
export function nativeHeartbeats(connection: Connection): Heartbeats {
  const pongs: Uint8Array[] = [];
  return {
    pings: [],
    pongs,
    ping(payload): void {
      pongs.push(payload);
      carryPong(connection, payload);
    },
    pong(): void {},
  };
}

/** Adds the method `ping()`, which React Native's socket has and a browser's lacks. */
export function addPing(prototype: object): void {
  function ping(this: WebSocket): void {
    const connection = connectionOf(this);
    if (connection.readyState === CONNECTING) throw fromCaller(new Error('INVALID_STATE_ERR'));
    if (connection.readyState !== OPEN) return;
    const payload = new Uint8Array(0);
    connection.client.heartbeats!.pings.push(payload);
    carryPing(connection, payload);
  }
  Object.defineProperty(prototype, 'ping', { value: ping, writable: true, configurable: true });
}
