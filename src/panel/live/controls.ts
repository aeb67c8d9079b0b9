import { messageOf } from '../../base/errors.js';
import { mask } from '../../base/mask.js';
import type { Connection } from '../../network/connection/connection.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';
import { button, element, setText } from './element.js';
import { SERVER_ACTIONS, type ServerAction } from './server-actions.js';

/** The panel's footer, where the user plays the server of the selected connection. */
export class Controls {
  readonly element = element('footer');
  readonly #alert = element('p', { role: 'alert' });
  readonly #message = element('input', {
    'aria-label': 'Message',
    placeholder: 'Message',
    autocomplete: 'off',
  });
  readonly #form = element('form', {}, this.#message, element('button', {}, 'Send'));
  readonly #buttons = new Map<ServerAction, HTMLButtonElement>();
  readonly #afterAction: () => void;
  #connection: Connection | undefined;

  constructor(afterAction: () => void) {
    this.#afterAction = afterAction;
    this.#form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.#actAsServer((socket) => this.#send(socket));
    });
    for (const action of SERVER_ACTIONS) {
      const actionButton = button(action.label, () => this.#actAsServer(action.perform));
      this.#buttons.set(action, actionButton);
    }
    this.element.append(this.#alert, this.#form, ...this.#buttons.values());
  }

  show(connection: Connection | undefined): void {
    if (connection !== this.#connection) setText(this.#alert, '');
    this.#connection = connection;
    this.element.hidden = !connection;
    if (!connection) return;
    this.#form.hidden = !connection.canReceive;
    for (const [action, actionButton] of this.#buttons) {
      actionButton.hidden = !action.isPossible(connection);
    }
  }

  /** Runs the action, and shows the error that it throws, if any. */
  attempt(action: () => void): void {
    setText(this.#alert, '');
    try {
      action();
    } catch (error) {
      setText(this.#alert, mask(messageOf(error)));
    }
    this.#afterAction();
  }

  #actAsServer(perform: (socket: FakeWebSocket) => void): void {
    const connection = this.#connection;
    if (connection) this.attempt(() => perform(connection.client.socket));
  }

  #send(socket: FakeWebSocket): void {
    socket.emitMessage(this.#message.value);
    this.#message.value = '';
  }
}
