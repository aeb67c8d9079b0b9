import type { Channel } from '../../network/channel.js';
import { isConnection, type Connection } from '../../network/connection/connection.js';
import { CONNECTING } from '../../network/connection/ready-state.js';
import type { VirtualTime } from './clock/virtual-time.js';

/** As measured in Chromium 156, against a server that says nothing. */
const OPENING_TIMEOUT_MS = 240_000;
const CLOSING_TIMEOUT_MS = 60_000;

/** Whether the channel is a browser's socket, on which one of those time-outs is running. */
export function isBrowserWaiting(channel: Channel): boolean {
  if (!isConnection(channel) || channel.client.kind !== 'browser' || channel.closed) return false;
  return channel.readyState === CONNECTING || channel.hasGivenUp;
}

/** Has a browser's socket end by itself if its handshake, or its close, gets no answer. */
export function giveUpAsBrowser(
  connection: Connection,
  time: VirtualTime,
  giveUp: () => void,
): void {
  const { history, client } = connection;
  if (client.kind !== 'browser') return;
  const startClosingTimeout = (): void =>
    time.after(CLOSING_TIMEOUT_MS, giveUp, () => !connection.closed);
  time.after(OPENING_TIMEOUT_MS, giveUp, () => connection.readyState === CONNECTING);
  if (connection.hasGivenUp) {
    startClosingTimeout();
    return;
  }
  history.observe((entry) => {
    if (entry.type === 'closing' && entry.by === 'application') startClosingTimeout();
  });
}
