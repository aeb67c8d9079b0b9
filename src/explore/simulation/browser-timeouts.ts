import type { Connection } from '../../network/connection/connection.js';
import { CONNECTING } from '../../network/connection/ready-state.js';
import type { VirtualTime } from './clock/virtual-time.js';

/** As measured in Chromium 156, against a server that says nothing. */
const [OPENING_LIMIT, CLOSING_LIMIT] = [240_000, 60_000];

/** Has a browser's socket end by itself if its handshake, or its close, gets no answer. */
export function giveUpAsBrowser(
  connection: Connection,
  time: VirtualTime,
  giveUp: () => void,
): void {
  const { history, client } = connection;
  if (client.kind !== 'browser') return;
  const limitClose = (): void => time.after(CLOSING_LIMIT, giveUp, () => !connection.closed);
  time.after(OPENING_LIMIT, giveUp, () => connection.readyState === CONNECTING);
  if (connection.hasGivenUp) limitClose();
  else history.observe((it) => it.type === 'closing' && it.by === 'application' && limitClose());
}
