import { truncate } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import { OPEN, STATE_NAMES } from '../../network/connection/ready-state.js';
import { element, setText } from './element.js';

/** Only the newest are listed, with the selected one. */
const MAX_LISTED = 100;

interface Row {
  readonly label: HTMLElement;
  readonly radio: HTMLInputElement;
  readonly state: HTMLElement;
}

/** The connections with their states, of which one is selected. */
export class ConnectionList {
  readonly element = element('div', { role: 'radiogroup', 'aria-label': 'Connections' });
  selected: Connection | undefined;
  readonly #rows = new Map<Connection, Row>();
  readonly #onSelect: () => void;

  constructor(onSelect: () => void) {
    this.#onSelect = onSelect;
  }

  show(all: readonly Connection[]): void {
    const newest = all.slice(-MAX_LISTED);
    if (!all.includes(this.selected!)) {
      this.selected = newest.find((it) => !it.closed) ?? newest.at(-1);
    }
    const listed = new Set([...newest, this.selected]);
    for (const [connection, { label }] of this.#rows) {
      if (listed.has(connection)) continue;
      label.remove();
      this.#rows.delete(connection);
    }
    newest.forEach((connection, at) => {
      if (!this.#rows.has(connection)) this.#add(connection, all.length - newest.length + at + 1);
    });
    for (const [connection, { radio, state }] of this.#rows) {
      const { readyState, closed, link } = connection;
      const held = closed
        ? ` ${closed.code}`
        : link.isSilent
          ? ', silent'
          : link.isHeld
            ? ', stalled'
            : '';
      setText(state, STATE_NAMES[readyState] + held);
      state.className = readyState === OPEN ? 'up' : closed?.wasClean === false ? 'fault' : 'state';
      radio.checked = connection === this.selected;
    }
  }

  #add(connection: Connection, number: number): void {
    const url = truncate(connection.request.address.href);
    const radio = element('input', { type: 'radio', name: 'connection' });
    const state = element('b');
    const name = element('span', { class: 'url', title: url }, `${number}. ${url}`);
    const label = element('label', {}, radio, name, ' ', state);
    radio.addEventListener('change', () => {
      this.selected = connection;
      this.#onSelect();
    });
    this.#rows.set(connection, { label, radio, state });
    this.element.append(label);
  }
}
