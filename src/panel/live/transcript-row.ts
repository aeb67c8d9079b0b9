// One entry of a transcript, as a row of the panel.
import type { Connection } from '../../network/connection/connection.js';
import type { TranscriptEntry } from '../../network/connection/public-types.js';
import { toShown } from '../../network/connection/transcript-preview.js';
import { DIRECTION_IN_WORDS, viewOfEntry } from '../entry-view.js';
import type { MessageView } from '../message-view.js';
import { hasBlob, withBlobRead } from './blobs.js';
import { element } from './element.js';

const ARROWS = { up: '↑', down: '↓', none: '•' };

/** `time` is the text of the row's first column. */
export function createRow(
  connection: Connection,
  entry: TranscriptEntry,
  time: string,
): HTMLElement {
  const view = viewOfEntry(toShown(connection, entry));
  const content = createContent(view);
  if (hasBlob(entry)) {
    void withBlobRead(connection, entry).then((read) => {
      content.replaceWith(createContent(viewOfEntry(toShown(connection, read))));
    });
  }
  return element(
    'div',
    { class: `row ${view.direction} ${view.tone}` },
    element('time', {}, time),
    element('i', { class: 'arrow', 'aria-hidden': 'true' }, ARROWS[view.direction]),
    element('i', { class: 'for-screen-reader' }, DIRECTION_IN_WORDS[view.direction]),
    content,
  );
}

function createContent({ text, unfold }: MessageView): HTMLElement {
  if (!unfold) return element('span', {}, text);
  const summary = element('summary', {}, text);
  // The keyboard fires a click too. The event `toggle` would come a task after the row has opened.
  summary.addEventListener('click', () => summary.after(element('pre', {}, unfold())), {
    once: true,
  });
  return element('details', {}, summary);
}
