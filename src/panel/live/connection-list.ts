import { truncate } from '../../base/preview.js';
import { currentInstallation } from '../../installation/current.js';
import type { Connection } from '../../network/connection/connection.js';
import { OPEN, STATE_NAMES } from '../../network/connection/ready-state.js';
import { element, setText } from './element.js';
import { Selection } from './selection.js';

/** The list has this many of the newest connections, and also the selected one. */
const MAX_LISTED = 100;

interface Row {
  readonly label: HTMLElement;
  readonly radio: HTMLInputElement;
  readonly state: HTMLElement;
}

/** The connections with their states, of which one is selected. */
export class ConnectionList {
  readonly #placeholder = element('p', { class: 'placeholder' });
  readonly #group = element('div', { role: 'radiogroup', 'aria-label': 'Connections' });
  readonly element = element('div', { class: 'connections' }, this.#placeholder, this.#group);
  readonly #rows = new Map<Connection, Row>();
  readonly #selection = new Selection();
  readonly #onUserSelect: () => void;

  constructor(onUserSelect: () => void) {
    this.#onUserSelect = onUserSelect;
  }

  get selected(): Connection | undefined {
    return this.#selection.current;
  }

  show(connections: readonly Connection[]): void {
    this.#placeholder.hidden = connections.length > 0;
    setText(
      this.#placeholder,
      currentInstallation() ? 'No socket has been opened yet.' : 'Waiting for install().',
    );

    const selectedBefore = this.selected;
    this.#selection.update(connections);
    this.#showRows(connections);
    if (this.selected && this.selected !== selectedBefore) this.#scrollTo(this.selected);
  }

  #showRows(connections: readonly Connection[]): void {
    const listed = new Set([...connections.slice(-MAX_LISTED), this.selected]);
    this.#removeRowsExcept(listed);
    connections.forEach((connection, index) => {
      if (listed.has(connection) && !this.#rows.has(connection)) {
        this.#addRow(connection, index + 1);
      }
    });
    for (const [connection, { radio, state }] of this.#rows) {
      setText(state, describeState(connection));
      state.className = toneOf(connection);
      radio.checked = connection === this.selected;
    }
  }

  /** Scrolls only the list, where `scrollIntoView()` might also scroll the page. */
  #scrollTo(connection: Connection): void {
    const { offsetTop, offsetHeight } = this.#rows.get(connection)!.label;
    this.element.scrollTop = offsetTop + offsetHeight - this.element.clientHeight;
  }

  #removeRowsExcept(kept: ReadonlySet<Connection | undefined>): void {
    for (const [connection, { label }] of this.#rows) {
      if (kept.has(connection)) continue;
      label.remove();
      this.#rows.delete(connection);
    }
  }

  #addRow(connection: Connection, number: number): void {
    const url = truncate(connection.request.address.href);
    const radio = element('input', { type: 'radio', name: 'connection' });
    const state = element('b');
    const name = element('span', { class: 'url', title: url }, `${number}. ${url}`);
    const label = element('label', {}, radio, name, ' ', state);
    radio.addEventListener('change', () => {
      this.#selection.choose(connection);
      this.#onUserSelect();
    });
    this.#rows.set(connection, { label, radio, state });
    this.#group.append(label);
  }
}

function describeState({ readyState, closed, link }: Connection): string {
  const name = STATE_NAMES[readyState];
  if (closed) return `${name} ${closed.code}`;
  if (link.isSilent) return `${name}, silent`;
  if (link.isHeld) return `${name}, stalled`;
  return name;
}

/** The class that gives a state its colour. */
function toneOf({ readyState, closed }: Connection): string {
  if (readyState === OPEN) return 'up';
  return closed && !closed.wasClean ? 'fault' : 'state';
}
