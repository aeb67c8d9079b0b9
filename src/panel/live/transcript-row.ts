// One entry of a transcript, as a row of the panel.
import { isBlob, readBlob } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import { previewDecoded, toShown } from '../../network/connection/transcript-preview.js';
import { DIRECTION_IN_WORDS, inSeconds, viewOfEntry } from '../entry-view.js';
import { viewOfMessage, type MessageView } from '../message-view.js';
import { element } from './element.js';

const ARROWS = { up: '↑', down: '↓', none: '•' };

export function createRow(connection: Connection, index: number): HTMLElement {
  const { history } = connection;
  const entry = history.entries[index]!;
  const view = viewOfEntry(toShown(connection, entry));
  const content = createContent(view);
  if ('data' in entry && isBlob(entry.data) && view.tone === 'message') {
    void replaceWithBlobContent(content, connection, entry.data);
  }
  const sinceConnectMs = history.stampOf(index).time - history.stampOf(0).time;
  return element(
    'div',
    { class: `row ${view.direction} ${view.tone}` },
    element('time', {}, inSeconds(sinceConnectMs)),
    element('i', { class: 'arrow', 'aria-hidden': 'true' }, ARROWS[view.direction]),
    element('i', { class: 'for-screen-reader' }, DIRECTION_IN_WORDS[view.direction]),
    content,
  );
}

function createContent({ text, unfold }: MessageView): HTMLElement {
  if (!unfold) return element('span', {}, text);
  const details = element('details', {}, element('summary', {}, text));
  details.addEventListener('toggle', () => details.append(element('pre', {}, unfold())), {
    once: true,
  });
  return details;
}

async function replaceWithBlobContent(
  placeholder: HTMLElement,
  connection: Connection,
  blob: Blob,
): Promise<void> {
  // A Blob that cannot be read keeps the placeholder, which shows its size.
  const bytes = await readBlob(blob, connection.network.global).catch(() => undefined);
  if (!bytes) return;
  placeholder.replaceWith(createContent(viewOfMessage(bytes, previewDecoded(connection, bytes))));
}
