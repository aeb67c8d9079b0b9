import { currentInstallation } from '../../installation/current.js';
import type { Connection } from '../../network/connection/connection.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { ConnectionList } from './connection-list.js';
import { Controls } from './controls.js';
import { button, element, setEnabled, setText } from './element.js';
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
  readonly #list = new ConnectionList(() => {
    this.#controls.clearAlert();
    this.refresh();
  });
  readonly #transcript = new TranscriptView();
  readonly #controls = new Controls(() => this.refresh());
  readonly #saveButton = button('Save HAR', () => this.#controls.attempt(saveHar));
  readonly #moveButton = button('Move', () => this.#section.classList.toggle('moved'));
  readonly #hideButton = button('Hide', () => this.#toggle());
  readonly #badge = button('', () => this.#toggle());
  readonly #window = element(
    'div',
    { class: 'window' },
    element(
      'header',
      {},
      element('h2', {}, 'WebSockets'),
      this.#saveButton,
      this.#moveButton,
      this.#hideButton,
    ),
    this.#list.element,
    this.#transcript.element,
    this.#controls.element,
  );
  readonly #section: HTMLElement = element(
    'section',
    { role: 'region', 'aria-label': 'WebSockets' },
    this.#window,
    this.#badge,
  );
  #isFolded: boolean;

  constructor(isFolded: boolean) {
    this.#isFolded = isFolded;
    this.#badge.className = 'badge';
    this.#moveButton.title = 'Move the panel to the other edge';
    addStyle(this.#root);
    this.#root.append(this.#section);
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
    setEnabled(this.#saveButton, connections.length > 0);
    this.#list.show(connections);
    this.#controls.show(this.#list.selected);
    // The transcript comes last, since it scrolls to fit the room that the other parts leave.
    this.#transcript.show(this.#list.selected);
  }
}
