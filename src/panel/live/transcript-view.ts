import { isBlob, readBlob } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import {
  previewDecoded,
  toShown,
  type ShownEntry,
} from '../../network/connection/transcript-preview.js';
import { draw, drawData, IN_WORDS, inSeconds, type Drawing } from '../drawing.js';
import { button, element, setText } from './element.js';

/** So many entries have elements at one time. */
const PAGE = 100;
const ARROWS = { up: '↑', down: '↓', none: '•' };

/** A window on one connection's transcript, which follows its end unless the user has paged back. */
export class TranscriptView {
  readonly element: HTMLElement;
  readonly #filter = element('input', {
    type: 'search',
    'aria-label': 'Filter',
    placeholder: 'Filter',
  });
  readonly #count = element('span');
  readonly #earlier = button('Earlier', () => this.#turn(-PAGE));
  readonly #later = button('Later', () => this.#turn(PAGE));
  // A flood of messages is not to be read aloud.
  readonly #log = element('div', {
    role: 'log',
    'aria-label': 'Transcript',
    'aria-live': 'off',
    tabindex: '0',
  });
  readonly #rows = new Map<number, HTMLElement>();
  #connection: Connection | undefined;
  /** The indexes of the entries that pass the filter, of the first `#searched`. */
  #matches: number[] = [];
  #searched = 0;
  /** Where the window ends among those, or nothing while it follows. */
  #end: number | undefined;

  constructor() {
    const bar = element(
      'div',
      { class: 'bar' },
      this.#filter,
      this.#count,
      this.#earlier,
      this.#later,
    );
    this.element = element('div', { class: 'transcript' }, bar, this.#log);
    this.#filter.addEventListener('input', () => (this.#restart(), this.show(this.#connection)));
  }

  show(connection: Connection | undefined): void {
    if (connection !== this.#connection) this.#restart();
    this.#connection = connection;
    const [matches, log, wanted] = [this.#matches, this.#log, this.#filter.value.toLowerCase()];
    const transcript = connection?.transcript ?? [];
    for (; this.#searched < transcript.length; this.#searched++) {
      if (
        !wanted ||
        textOf(toShown(connection!, transcript[this.#searched]!)).toLowerCase().includes(wanted)
      ) {
        matches.push(this.#searched);
      }
    }

    const end = this.#end ?? matches.length;
    const start = Math.max(0, end - PAGE);
    const shown = matches.slice(start, end);
    const isAtBottom = log.scrollHeight - log.scrollTop - log.clientHeight < 24;
    const added = shown.filter((index) => !this.#rows.has(index));
    for (const [index, row] of this.#rows) {
      if (shown.includes(index)) continue;
      row.remove();
      this.#rows.delete(index);
    }
    for (const index of added) this.#rows.set(index, log.appendChild(toRow(connection!, index)));
    if (isAtBottom && added.length > 0) log.scrollTop = log.scrollHeight;

    const [from, to, all] = [start + 1, end, matches.length].map((it) => it.toLocaleString('en'));
    setText(this.#count, matches.length > PAGE ? `${from}–${to} of ${all}` : '');
    this.#earlier.hidden = start === 0;
    this.#later.hidden = this.#end === undefined;
  }

  #turn(by: number): void {
    const end = Math.max(PAGE, (this.#end ?? this.#matches.length) + by);
    this.#end = end < this.#matches.length ? end : undefined;
    this.#clear();
    this.show(this.#connection);
  }

  #restart(): void {
    [this.#matches, this.#searched, this.#end] = [[], 0, undefined];
    this.#clear();
  }

  #clear(): void {
    this.#rows.clear();
    this.#log.replaceChildren();
  }
}

function textOf(entry: ShownEntry): string {
  return 'data' in entry && typeof entry.data === 'string' ? entry.data : draw(entry).text;
}

function toRow(connection: Connection, index: number): HTMLElement {
  const { history, network } = connection;
  const entry = history.entries[index]!;
  const drawing = draw(toShown(connection, entry));
  const { direction, tone } = drawing;
  const content = toContent(drawing);
  if ('data' in entry && isBlob(entry.data) && tone === 'message') {
    // If it cannot be read, its size is all that there is to show.
    readBlob(entry.data, network.global).then(
      (bytes) => {
        const { text, more } = drawData(bytes);
        content.replaceWith(toContent({ text: previewDecoded(connection, bytes) ?? text, more }));
      },
      () => {},
    );
  }
  return element(
    'div',
    { class: `row ${direction} ${tone}` },
    element('time', {}, inSeconds(history.stampOf(index).time - history.stampOf(0).time)),
    element('i', { class: 'arrow', 'aria-hidden': 'true' }, ARROWS[direction]),
    element('i', { class: 'unseen' }, IN_WORDS[direction]),
    content,
  );
}

function toContent({ text, more }: Pick<Drawing, 'text' | 'more'>): HTMLElement {
  if (!more) return element('span', {}, text);
  const details = element('details', {}, element('summary', {}, text));
  details.addEventListener('toggle', () => details.append(element('pre', {}, more())), {
    once: true,
  });
  return details;
}
