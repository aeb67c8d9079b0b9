// Remembers the native sockets that the forwarder made while nothing was installed. A wait that times out
// names them, since one of them may be the socket that the test is waiting for.
import { CLOSED } from '../../network/connection/ready-state.js';
import { patchState } from './state.js';

const MAX_KEPT = 5;

export function noteRealSocket(socket: WebSocket): void {
  // A spy on the global constructs an object of its own, which is no socket.
  if (typeof socket.url !== 'string') return;
  const { fakes, realSockets } = patchState();
  const atImport = !fakes.has(globalThis);
  realSockets.push({ url: socket.url, socket: new WeakRef(socket), atImport });
  if (realSockets.length > MAX_KEPT) realSockets.shift();
}

export function realSocketUrls(): string[] {
  return patchState().realSockets.map(({ url }) => url);
}

/** Called at `uninstall()`. A socket that was made at import is kept, as it can explain a later test's time-out too. */
export function forgetClosedRealSockets(): void {
  const state = patchState();
  state.realSockets = state.realSockets.filter(
    ({ socket, atImport }) => atImport || (socket.deref()?.readyState ?? CLOSED) < CLOSED,
  );
}
