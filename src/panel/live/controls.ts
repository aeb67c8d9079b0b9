import { messageOf } from '../../base/errors.js';
import { maskBody } from '../../base/mask.js';
import type { Connection } from '../../network/connection/connection.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';
import { button, element, isEnabled, setEnabled, setText } from './element.js';
import { SERVER_ACTIONS, type ServerAction } from './server-actions.js';

/**
 * The panel's footer, where the user plays the server of the selected connection. A button that cannot
 * act is disabled and keeps its place, so that none moves under the pointer.
 */
export class Controls {
  readonly element = element('footer');
  readonly #alert = element('p', { role: 'alert' });
  readonly #message = element('input', {
    'aria-label': 'Message',
    placeholder: 'Message',
    autocomplete: 'off',
  });
  readonly #sendButton = button('Send', () => this.#send());
  readonly #buttons = new Map<ServerAction, HTMLButtonElement>();
  readonly #afterAction: () => void;
  #connection: Connection | undefined;

  constructor(afterAction: () => void) {
    this.#afterAction = afterAction;
    // A form with one field and no submit button is submitted by the Enter key alone.
    const form = element('form', {}, this.#message, this.#sendButton);
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      if (isEnabled(this.#sendButton)) this.#send();
    });
    for (const action of SERVER_ACTIONS) {
      const perform = (): boolean =>
        this.#actAsServer(action.perform, `${action.label} took effect`);
      this.#buttons.set(action, button(action.label, perform));
    }
    this.element.append(this.#alert, form, ...this.#buttons.values());
  }

  show(connection: Connection | undefined): void {
    if (!connection) this.clearAlert();
    this.#connection = connection;
    setEnabled(this.#sendButton, connection?.canReceive ?? false);
    for (const [action, actionButton] of this.#buttons) {
      setEnabled(actionButton, connection !== undefined && action.isPossible(connection));
    }
  }

  clearAlert(): void {
    setText(this.#alert, '');
  }

  /** Runs the action, and shows the error that it throws, if any. */
  attempt(action: () => void): void {
    this.clearAlert();
    try {
      action();
    } catch (error) {
      this.#showAlert(messageOf(error));
    }
    this.#afterAction();
  }

  #showAlert(text: string): void {
    setText(this.#alert, maskBody(text));
  }

  #send(): void {
    const text = this.#message.value;
    const wasSent = this.#actAsServer(
      (socket) => socket.emitMessage(text),
      'The message was delivered',
    );
    if (wasSent) this.#message.value = '';
  }

  /**
   * Makes a call on the selected connection, and returns whether the call took effect. A call throws
   * when it is refused, but also passes on what the page's listeners throw. Only in that second case
   * has the transcript grown, and the alert then begins with `outcome`.
   */
  #actAsServer(call: (socket: FakeWebSocket) => void, outcome: string): boolean {
    const connection = this.#connection;
    if (!connection) return false;
    const entriesBefore = connection.transcript.length;
    let tookEffect = false;
    this.attempt(() => {
      try {
        call(connection.client.socket);
      } catch (error) {
        if (connection.transcript.length === entriesBefore) throw error;
        this.#showAlert(`${outcome}. Then a listener in the page threw: ${messageOf(error)}`);
      }
      tookEffect = true;
    });
    return tookEffect;
  }
}
