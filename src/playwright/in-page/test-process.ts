import { afterDelay, inNextTask } from '../../base/real-clock.js';
import { isThenable } from '../../base/thenable.js';
import { BINDING_NAME, type Binding, type MessageToPage, type MessageToTest } from '../wire.js';

const BINDING_POLL_MS = 2;

/** The test's process, as a realm talks to it. Messages go in batches, and keep their order both ways. */
export class TestProcess {
  readonly #realmId = crypto.getRandomValues(new Uint32Array(2)).join('-');
  readonly #onBatch: (batch: MessageToPage[]) => void;
  #outbox: MessageToTest[] = [];
  #pendingCalls = 0;
  #isCallScheduled = false;
  /** Set while a message is not ready, as when its Blob is being read. Later messages wait for it. */
  #lastUnready: Promise<void> | undefined;

  constructor(onBatch: (batch: MessageToPage[]) => void) {
    this.#onBatch = onBatch;
    this.#scheduleCall();
  }

  send(message: MessageToTest | Promise<MessageToTest>): void {
    if (!this.#lastUnready && !isThenable(message)) return this.#enqueue(message);
    const unready = Promise.all([message, this.#lastUnready]).then(([ready]) => {
      if (this.#lastUnready === unready) this.#lastUnready = undefined;
      this.#enqueue(ready);
    });
    this.#lastUnready = unready;
  }

  #enqueue(message: MessageToTest): void {
    this.#outbox.push(message);
    this.#scheduleCall();
  }

  #scheduleCall(): void {
    if (this.#isCallScheduled) return;
    this.#isCallScheduled = true;
    void Promise.resolve().then(() => this.#call());
  }

  async #call(): Promise<void> {
    // A worker gets the binding a moment after it has started.
    while (!(BINDING_NAME in globalThis)) {
      await new Promise<void>((resolve) => afterDelay(BINDING_POLL_MS, resolve));
    }
    const binding = Reflect.get(globalThis, BINDING_NAME) as Binding;
    const batch = JSON.stringify(this.#outbox);
    this.#outbox = [];
    this.#isCallScheduled = false;

    this.#pendingCalls++;
    // The call fails, or gives an empty string, once the test is over.
    const result = await binding(this.#realmId, batch).catch(() => '');
    this.#pendingCalls--;
    if (!result) return;
    this.#onBatch(JSON.parse(result));
    this.#keepOneCallPending();
  }

  /** Waits for a task, since an answer by the application would make that call anyway. */
  #keepOneCallPending(): void {
    if (this.#pendingCalls > 0 || this.#isCallScheduled) return;
    inNextTask(() => {
      if (this.#pendingCalls === 0) this.#scheduleCall();
    });
  }
}
