import { sizeOf } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import type { MessageData, TranscriptEntry } from '../../network/connection/public-types.js';
import { CONNECTING } from '../../network/connection/ready-state.js';
import { element } from './element.js';
import { createRow } from './transcript-row.js';

const MAX_ROWS_EACH_WAY = 20;

/** What a silent or stalled link holds in each direction, shown below the transcript's last row. */
export class HeldView {
  readonly element = element('div', { class: 'held', role: 'group', 'aria-label': 'Held' });
  #connection: Connection | undefined;
  #heading: string | undefined;

  show(connection: Connection | undefined): void {
    this.element.hidden = !connection || !connection.link.isHeld || !!connection.closed;
    if (!connection || this.element.hidden) {
      this.#heading = undefined;
      this.element.replaceChildren();
      return;
    }

    const forServer = heldForServer(connection);
    const forApplication = heldForApplication(connection);
    const heading = describe(connection, forServer.length, forApplication.length);
    // The rows stay while the counts do, since the user may have unfolded one.
    if (connection === this.#connection && heading === this.#heading) return;
    this.#connection = connection;
    this.#heading = heading;
    const entries = [
      ...forServer.slice(-MAX_ROWS_EACH_WAY),
      ...forApplication.slice(-MAX_ROWS_EACH_WAY),
    ];
    const rows = entries.map((entry) => createRow(connection, entry, 'held'));
    this.element.replaceChildren(element('p', {}, heading), ...rows);
  }
}

/** The link counts the bytes that have not left. They belong to the last messages that were sent. */
function heldForServer({ link, transcript }: Connection): TranscriptEntry[] {
  const held: TranscriptEntry[] = [];
  let bytesLeft = link.buffer.waiting;
  for (let index = transcript.length - 1; index >= 0 && bytesLeft > 0; index--) {
    const entry = transcript[index]!;
    if (entry.type !== 'sent') continue;
    held.push(entry);
    bytesLeft -= sizeOf(entry.data);
  }
  return held.reverse();
}

/** These are the entries that the transcript will get when the messages arrive. */
function heldForApplication({ link }: Connection): TranscriptEntry[] {
  if (!link.isSilent) return [];
  return link.deliveries
    .filter(({ content }) => content !== undefined)
    .map(({ content }) => ({ type: 'received', data: content as MessageData }));
}

function describe(connection: Connection, forServer: number, forApplication: number): string {
  const { link, isAccepted, readyState, closeHandshake } = connection;
  const count = (messages: number): string =>
    messages === 1 ? '1 message' : `${messages} messages`;
  const parts: string[] = [];
  if (link.isSilent && isAccepted && readyState === CONNECTING) {
    parts.push('the answer to the handshake');
  }
  if (forServer > 0) parts.push(`${count(forServer)} for the server`);
  if (forApplication > 0) parts.push(`${count(forApplication)} for the application`);
  if (closeHandshake) parts.push('the close');
  return `Held until Resume: ${parts.join(', ') || 'nothing so far'}`;
}
