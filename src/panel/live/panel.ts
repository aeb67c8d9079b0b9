import { currentInstallation } from '../../installation/current.js';
import type { Connection } from '../../network/connection/connection.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { ConnectionList } from './connection-list.js';
import { Controls } from './controls.js';
import { button, element, setText } from './element.js';
import { saveHar } from './save-har.js';
import { addStyle } from './style.js';
import { TranscriptView } from './transcript-view.js';

/** These events stop at the panel, or they would set off the page's shortcuts and close its menus. */
const PRIVATE_EVENTS = [
  'keydown',
  'keyup',
  'keypress',
  'input',
  'click',
  'mousedown',
  'mouseup',
  'pointerdown',
  'pointerup',
];

/** The panel's element in the page: a window with its parts, or the badge that the window folds into. */
export class Panel {
  readonly #host = document.createElement('ws-double-panel');
  readonly #root = this.#host.attachShadow({ mode: 'open' });
  readonly #list = new ConnectionList(() => this.refresh());
  readonly #transcript = new TranscriptView();
  readonly #controls = new Controls(() => this.refresh());
  readonly #placeholder = element('p', { class: 'placeholder' });
  readonly #saveButton = button('Save HAR', () => this.#controls.attempt(saveHar));
  readonly #hideButton = button('Hide', () => this.#toggle());
  readonly #badge = button('', () => this.#toggle());
  readonly #window = element(
    'div',
    { class: 'window' },
    element('header', {}, element('h2', {}, 'WebSockets'), this.#saveButton, this.#hideButton),
    this.#list.element,
    this.#placeholder,
    this.#transcript.element,
    this.#controls.element,
  );
  #isFolded: boolean;

  constructor(isFolded: boolean) {
    this.#isFolded = isFolded;
    this.#badge.className = 'badge';
    addStyle(this.#root);
    this.#root.append(
      element('section', { role: 'region', 'aria-label': 'WebSockets' }, this.#window, this.#badge),
    );
    for (const type of PRIVATE_EVENTS) {
      this.#root.addEventListener(type, (event) => event.stopPropagation());
    }
  }

  /** Shows the current installation as it is now. */
  refresh(): void {
    // The panel is added each time it is missing, since the application may replace the body's content.
    if (!this.#host.isConnected) (document.body ?? document.documentElement).append(this.#host);
    this.#window.hidden = this.#isFolded;
    this.#badge.hidden = !this.#isFolded;

    const connections = currentInstallation()?.tracker.all ?? [];
    if (this.#isFolded) this.#showBadge(connections);
    else this.#showWindow(connections);
  }

  remove(): void {
    this.#host.remove();
  }

  #toggle(): void {
    this.#isFolded = !this.#isFolded;
    this.refresh();
    // The button that was pressed is now hidden, so the focus goes to the one that undoes it.
    const opposite = this.#isFolded ? this.#badge : this.#hideButton;
    opposite.focus();
  }

  #showBadge(connections: readonly Connection[]): void {
    const open = connections.filter(({ readyState }) => readyState === OPEN);
    setText(this.#badge, `WebSockets: ${open.length} open`);
  }

  #showWindow(connections: readonly Connection[]): void {
    const focused = this.#root.activeElement;
    const isEmpty = connections.length === 0;
    for (const part of [this.#saveButton, this.#list.element, this.#transcript.element]) {
      part.hidden = isEmpty;
    }
    this.#placeholder.hidden = !isEmpty;
    setText(
      this.#placeholder,
      currentInstallation() ? 'No socket has been opened yet.' : 'Waiting for install().',
    );

    this.#list.show(connections);
    this.#transcript.show(this.#list.selected);
    this.#controls.show(this.#list.selected);
    if (focused?.closest('[hidden]')) this.#keepFocusInside();
  }

  /** A hidden element loses the focus, which would leave a user of the keyboard outside the panel. */
  #keepFocusInside(): void {
    const controls = this.#controls.element.querySelectorAll<HTMLElement>('input, button');
    const firstShown = Array.from(controls).find((control) => !control.closest('[hidden]'));
    (firstShown ?? this.#hideButton).focus();
  }
}
