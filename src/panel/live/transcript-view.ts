import type { Connection } from '../../network/connection/connection.js';
import { inSeconds } from '../entry-view.js';
import { button, element, setEnabled, setText } from './element.js';
import { HeldView } from './held-view.js';
import { ScrollingLog } from './scrolling-log.js';
import { createRow } from './transcript-row.js';
import { TranscriptSearch } from './transcript-search.js';

/** Only one page of entries has elements at a time, so that a long transcript stays quick. */
const ENTRIES_PER_PAGE = 100;

/** One page of a connection's transcript, with a filter. The page is the last, until the user turns back. */
export class TranscriptView {
  readonly #filter = element('input', {
    type: 'search',
    'aria-label': 'Filter',
    placeholder: 'Filter',
  });
  readonly #earlierButton = button('Earlier', () => this.#movePage(-ENTRIES_PER_PAGE), {
    repeats: true,
  });
  readonly #laterButton = button('Later', () => this.#movePage(ENTRIES_PER_PAGE), {
    repeats: true,
  });
  readonly #latestButton = button('Latest', () => this.#movePage(Infinity));
  readonly #page = element('div');
  readonly #held = new HeldView();
  readonly #log = new ScrollingLog(this.#page, this.#held.element);
  readonly #status = element('p', { class: 'status' });
  readonly element = element(
    'div',
    { class: 'transcript' },
    element(
      'div',
      { class: 'bar' },
      this.#filter,
      this.#earlierButton,
      this.#laterButton,
      this.#latestButton,
    ),
    this.#log.element,
    this.#status,
  );
  /** The rows of the page, by the index of their entry. */
  readonly #rows = new Map<number, HTMLElement>();
  #search: TranscriptSearch | undefined;
  /** Where among the matches the page ends, once the user has turned back from the last page. */
  #pageEnd: number | undefined;
  /** How many matches there were when the newest was last in view. */
  #seenCount = 0;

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

  get #matches(): readonly number[] {
    return this.#search?.matches ?? [];
  }

  #startSearch(connection: Connection | undefined): void {
    this.#search?.stop();
    this.#search = connection && new TranscriptSearch(connection, this.#filter.value);
    this.#startPage(undefined);
  }

  #movePage(entries: number): void {
    const total = this.#matches.length;
    const end = Math.max(ENTRIES_PER_PAGE, (this.#pageEnd ?? total) + entries);
    this.#startPage(end < total ? end : undefined);
    this.#showPage();
  }

  #startPage(end: number | undefined): void {
    this.#pageEnd = end;
    this.#rows.clear();
    this.#page.replaceChildren();
    this.#log.follow();
  }

  #showPage(): void {
    this.#search?.update();
    const connection = this.#search?.connection;
    const total = this.#matches.length;
    const isLastPage = this.#pageEnd === undefined;
    const end = this.#pageEnd ?? total;
    const start = Math.max(0, end - ENTRIES_PER_PAGE);

    const showsNewest = isLastPage && this.#log.isFollowing;
    if (showsNewest) this.#seenCount = total;
    setText(this.#status, this.#describePage(start, end));
    setEnabled(this.#earlierButton, start > 0);
    setEnabled(this.#laterButton, !isLastPage);
    setEnabled(this.#latestButton, !showsNewest);

    this.#log.update(() => {
      if (connection) this.#showRows(connection, this.#matches.slice(start, end));
      this.#held.show(isLastPage ? connection : undefined);
    });
  }

  /** Keeps the rows that are already there, since the user may have unfolded them. */
  #showRows(connection: Connection, indexes: readonly number[]): void {
    for (const [index, row] of this.#rows) {
      if (indexes.includes(index)) continue;
      row.remove();
      this.#rows.delete(index);
    }
    const { history, transcript } = connection;
    for (const index of indexes) {
      if (this.#rows.has(index)) continue;
      const sinceConnectMs = history.stampOf(index).time - history.stampOf(0).time;
      const row = createRow(connection, transcript[index]!, inSeconds(sinceConnectMs));
      this.#rows.set(index, row);
      this.#page.append(row);
    }
  }

  #describePage(start: number, end: number): string {
    if (!this.#search) return '';
    const total = this.#matches.length;
    if (!this.#search.isComplete) return 'Searching…';
    if (total === 0) return 'Nothing matches the filter.';

    const format = (count: number): string => count.toLocaleString('en');
    const parts: string[] = [];
    if (total > ENTRIES_PER_PAGE) {
      parts.push(`${format(start + 1)}–${format(end)} of ${format(total)}`);
    }
    if (total > this.#seenCount) parts.push(`${format(total - this.#seenCount)} new below`);
    return parts.join(', ');
  }
}
