import { truncate } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import { OPEN, STATE_NAMES } from '../../network/connection/ready-state.js';
import { element, setText } from './element.js';

/** The list has this many of the newest connections, and also the selected one. */
const MAX_LISTED = 100;

interface Row {
  readonly label: HTMLElement;
  readonly radio: HTMLInputElement;
  readonly state: HTMLElement;
}

/** The connections with their states, of which one is selected. */
export class ConnectionList {
  readonly element = element('div', { role: 'radiogroup', 'aria-label': 'Connections' });
  readonly #rows = new Map<Connection, Row>();
  readonly #onSelect: () => void;
  #selected: Connection | undefined;

  constructor(onSelect: () => void) {
    this.#onSelect = onSelect;
  }

  get selected(): Connection | undefined {
    return this.#selected;
  }

  show(connections: readonly Connection[]): void {
    const firstListed = Math.max(0, connections.length - MAX_LISTED);
    const newest = connections.slice(firstListed);
    if (!this.#selected || !connections.includes(this.#selected)) {
      this.#selected = newest.find((connection) => !connection.closed) ?? newest.at(-1);
    }

    this.#removeRowsExcept(new Set([...newest, this.#selected]));
    newest.forEach((connection, index) => {
      if (!this.#rows.has(connection)) this.#addRow(connection, firstListed + index + 1);
    });
    for (const [connection, { radio, state }] of this.#rows) {
      setText(state, describeState(connection));
      state.className = toneOf(connection);
      radio.checked = connection === this.#selected;
    }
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
      this.#selected = connection;
      this.#onSelect();
    });
    this.#rows.set(connection, { label, radio, state });
    this.element.append(label);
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
