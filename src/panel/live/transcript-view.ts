import type { Connection } from '../../network/connection/connection.js';
import { button, element, setText } from './element.js';
import { createRow } from './transcript-row.js';
import { TranscriptSearch } from './transcript-search.js';

/** Only one page of entries has elements at a time, so that a long transcript stays quick. */
const ENTRIES_PER_PAGE = 100;
const BOTTOM_TOLERANCE_PX = 24;

/** One page of a connection's transcript, with a filter. The page is the last, until the user turns back. */
export class TranscriptView {
  readonly #filter = element('input', {
    type: 'search',
    'aria-label': 'Filter',
    placeholder: 'Filter',
  });
  readonly #position = element('span');
  readonly #earlierButton = button('Earlier', () => this.#movePage(-ENTRIES_PER_PAGE));
  readonly #laterButton = button('Later', () => this.#movePage(ENTRIES_PER_PAGE));
  readonly #log = element('div', {
    role: 'log',
    'aria-label': 'Transcript',
    // A screen reader would otherwise read a flood of messages aloud.
    'aria-live': 'off',
    tabindex: '0',
  });
  readonly element = element(
    'div',
    { class: 'transcript' },
    element(
      'div',
      { class: 'bar' },
      this.#filter,
      this.#position,
      this.#earlierButton,
      this.#laterButton,
    ),
    this.#log,
  );
  /** The rows in the log, by the index of their entry. */
  readonly #rows = new Map<number, HTMLElement>();
  #search: TranscriptSearch | undefined;
  /** Where among the matches the page ends, once the user has turned back from the last page. */
  #pageEnd: number | undefined;

  constructor() {
    this.#filter.addEventListener('input', () => {
      this.#startSearch(this.#search?.connection);
      this.#showPage();
    });
  }

  show(connection: Connection | undefined): void {
    if (connection !== this.#search?.connection) this.#startSearch(connection);
    this.#showPage();
  }

  #startSearch(connection: Connection | undefined): void {
    this.#search = connection && new TranscriptSearch(connection, this.#filter.value);
    this.#pageEnd = undefined;
    this.#removeAllRows();
  }

  #movePage(entries: number): void {
    const total = this.#search?.matches.length ?? 0;
    const end = Math.max(ENTRIES_PER_PAGE, (this.#pageEnd ?? total) + entries);
    this.#pageEnd = end < total ? end : undefined;
    this.#removeAllRows();
    this.#showPage();
  }

  #showPage(): void {
    if (!this.#search) return;
    this.#search.update();
    const { connection, matches } = this.#search;
    const end = this.#pageEnd ?? matches.length;
    const start = Math.max(0, end - ENTRIES_PER_PAGE);
    this.#showRows(connection, matches.slice(start, end));

    setText(this.#position, describePage(start, end, matches.length));
    this.#earlierButton.hidden = start === 0;
    this.#laterButton.hidden = this.#pageEnd === undefined;
  }

  /** Keeps the rows that are already there, since the user may have unfolded them. */
  #showRows(connection: Connection, indexes: readonly number[]): void {
    const log = this.#log;
    const wasAtBottom = log.scrollHeight - log.scrollTop - log.clientHeight < BOTTOM_TOLERANCE_PX;
    for (const [index, row] of this.#rows) {
      if (indexes.includes(index)) continue;
      row.remove();
      this.#rows.delete(index);
    }
    const added = indexes.filter((index) => !this.#rows.has(index));
    for (const index of added) {
      const row = createRow(connection, index);
      this.#rows.set(index, row);
      log.append(row);
    }
    if (wasAtBottom && added.length > 0) log.scrollTop = log.scrollHeight;
  }

  #removeAllRows(): void {
    this.#rows.clear();
    this.#log.replaceChildren();
  }
}

function describePage(start: number, end: number, total: number): string {
  if (total <= ENTRIES_PER_PAGE) return '';
  const format = (count: number): string => count.toLocaleString('en');
  return `${format(start + 1)}–${format(end)} of ${format(total)}`;
}
