import { mask } from '../../base/mask.js';
import type { Connection } from '../../network/connection/connection.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';
import { button, element, setText } from './element.js';

type Control = [isShown: (it: Connection) => unknown, act: (socket: FakeWebSocket) => void];

const isUnanswered = (it: Connection): boolean => !it.response && !it.closeHandshake;

const CONTROLS: Record<string, Control> = {
  Accept: [isUnanswered, (socket) => socket.openHandshake().respond()],
  Refuse: [isUnanswered, (socket) => socket.openHandshake().fail(403)],
  Close: [
    (it) => (it.canReceive || it.closeHandshake) && !it.isFinished,
    (socket) =>
      socket.closeHandshake() ? socket.closeHandshake().respond() : socket.emitClose(1000),
  ],
  Drop: [(it) => !it.closed, (socket) => socket.drop()],
  Silence: [(it) => !it.closed && !it.link.isSilent, (socket) => socket.silence()],
  Resume: [(it) => !it.closed && it.link.isHeld, (socket) => socket.resume()],
};

/** The server's side of the selected connection, by mouse. */
export class Controls {
  readonly element: HTMLElement;
  readonly #alert = element('p', { role: 'alert' });
  readonly #form: HTMLFormElement;
  readonly #buttons: [HTMLButtonElement, Control[0]][];
  readonly #onChange: () => void;
  #connection: Connection | undefined;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    const socket = (): FakeWebSocket => this.#connection!.client.socket;
    const text = element('input', {
      'aria-label': 'Message',
      placeholder: 'Message',
      autocomplete: 'off',
    });
    this.#form = element('form', {}, text, element('button', {}, 'Send'));
    this.#form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.attempt(() => (socket().emitMessage(text.value), (text.value = '')));
    });
    this.#buttons = Object.entries(CONTROLS).map(([label, [isShown, act]]) => [
      button(label, () => this.attempt(() => act(socket()))),
      isShown,
    ]);
    const buttons = this.#buttons.map(([each]) => each);
    this.element = element('footer', {}, this.#alert, this.#form, ...buttons);
  }

  show(connection: Connection | undefined): void {
    if (connection !== this.#connection) setText(this.#alert, '');
    this.#connection = connection;
    this.element.hidden = !connection;
    this.#form.hidden = !connection?.canReceive;
    for (const [each, isShown] of this.#buttons) each.hidden = !connection || !isShown(connection);
  }

  /** Shows what the action throws, as a test's call would throw it. */
  attempt(action: () => unknown): void {
    setText(this.#alert, '');
    try {
      action();
    } catch (error) {
      setText(this.#alert, mask(String((error as Error | null)?.message ?? error)));
    }
    this.#onChange();
  }
}
