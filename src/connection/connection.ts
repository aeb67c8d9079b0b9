import { copyBytes, isBytes, readBlob, sizeOf, viewOf, type Bytes } from '../base/bytes.js';
import { interrupted, mistake } from '../base/errors.js';
import { cut } from '../base/preview.js';
import { Inbox } from './inbox.js';
import { createOpenHandshake, judgeResponse } from './open-handshake.js';
import type { Client, Host, Request } from './ports.js';
import type {
  CloseDetails,
  CloseHandshake,
  HandshakeResponse,
  MessageData,
  OpenHandshake,
  TranscriptEntry,
} from './public-types.js';
import { CLOSED, CLOSING, CONNECTING, OPEN, STATE_NAMES, type ReadyState } from './ready-state.js';
import { SendBuffer } from '../link/send-buffer.js';
import { Timeline } from './timeline.js';

export const ABNORMAL: CloseDetails = { code: 1006, reason: '', wasClean: false };
const NEVER_OPENED = 'WebSocket was closed before the connection was established';
const USE_THE_NEXT = 'If the application has reconnected, use connections().mostRecent().';

/** Up to this size the transcript has its own copy of received bytes; above it, the application's. */
const MAX_RECORDED_BYTES = 65_536;

/**
 * The state machine of one connection. The server's side (`#accepted`, `#ended`) moves when the test
 * calls; `readyState` moves when the inbox delivers, which is later if the inbox is busy or a script called.
 */
export class Connection {
  readonly host: Host<Connection>;
  readonly request: Request;
  readonly client: Client;
  readonly inbox: Inbox;
  readonly buffer = new SendBuffer();
  readonly transcript: TranscriptEntry[];
  readonly timeline = new Timeline();

  readyState: ReadyState = CONNECTING;
  protocol = '';
  extensions = '';
  response: HandshakeResponse | null = null;
  closeHandshake: CloseHandshake | null = null;
  /** What the `close` event said. */
  closed: CloseDetails | undefined;
  sent: MessageData[] = [];
  /** Whether the application began the close. */
  closedByApplication = false;
  /** Set by `explore()`, whose scenario cannot know of a fault: its calls are then no mistakes. */
  faulted = false;
  /** Why the application's end is no more, as when its page has closed. */
  gone: string | undefined;

  #openHandshake: OpenHandshake | undefined;
  #observers: Set<(entry: TranscriptEntry) => void> | undefined;
  #accepted = false;
  #opened = false;
  #aborted = false;
  #failed = false;
  #ended = false;

  constructor(
    host: Host<Connection>,
    request: Request,
    createClient: (connection: Connection) => Client,
  ) {
    this.host = host;
    this.request = request;
    this.inbox = new Inbox(host);
    this.transcript = [
      { type: 'connect', url: request.address.href, protocols: request.protocols },
    ];
    this.client = createClient(this);
  }

  get openHandshake(): OpenHandshake {
    return (this.#openHandshake ??= createOpenHandshake(this));
  }

  /** Whether the application closed it before it opened. */
  get abandoned(): boolean {
    return this.#aborted;
  }

  /** Whether the server may send. */
  get canReceive(): boolean {
    return this.#accepted && !this.closeHandshake;
  }

  /** Calls back with each new transcript entry, before its event fires. Returns the undo. */
  observe(observer: (entry: TranscriptEntry) => void): () => void {
    const observers = (this.#observers ??= new Set()).add(observer);
    return () => observers.delete(observer);
  }

  /** Lets go of the servers and waits that watched it, at `uninstall()`. */
  release(): void {
    this.#observers = undefined;
    this.client.release?.();
  }

  /** For what the other end does by itself, in answer to the application. */
  later(step: () => unknown): void {
    if (this.host.active) this.host.steps.add(this.inbox, step);
  }

  /** How an error begins: the call, the URL and the state. */
  describe(call: string): string {
    return `${call} on ${cut(this.request.address.href)} (${STATE_NAMES[this.readyState]})`;
  }

  mistake(call: string, problem: string, Kind?: ErrorConstructor): Error {
    return mistake(`${this.describe(call)}: ${problem}`, Kind);
  }

  checkActive(call: string): void {
    if (this.gone && !this.host.isScripting(this)) {
      throw this.mistake(call, `${this.gone}. ${USE_THE_NEXT}`);
    }
    if (this.host.active) return;
    const problem = 'uninstall() has ended this connection. Use one made since the last install().';
    throw interrupted(this.mistake(call, problem));
  }

  // The application's side. Nothing here delivers an event.

  /** Lets a later test's time-out say that the application holds on to this one. */
  noteUse(): this {
    if (!this.host.active && !this.closeHandshake) this.host.usedLate(this.request.address);
    return this;
  }

  /** Takes data that the caller has converted and copied. */
  send(data: MessageData): void {
    if (!this.noteUse().host.active) return;
    if (this.readyState === OPEN) {
      const inBurst = this.buffer.amount > 0 && !this.buffer.stalled;
      this.buffer.add(sizeOf(data));
      this.sent.push(data);
      this.#record({ type: 'sent', data }, inBurst);
    } else {
      this.buffer.addUnsent(sizeOf(data));
      this.#record({ type: 'unsent', data });
    }
  }

  /** Without a close frame (`graceful` false, or before `open`) the close can only be abnormal. */
  close(code: number, reason: string, graceful = true): void {
    if (this.readyState >= CLOSING) return;
    this.#aborted = this.readyState === CONNECTING;
    this.readyState = CLOSING;
    this.closedByApplication = !this.closeHandshake;
    const details = this.#aborted || !graceful ? ABNORMAL : { code, reason, wasClean: true };
    this.#beginClose(details);
    this.#record({
      type: 'closing',
      by: 'application',
      code: details.code,
      reason: details.reason,
    });
  }

  // The server's side.

  answer(call: string, response: HandshakeResponse): void {
    this.checkActive(call);
    if (this.faulted) return;
    if (this.response) {
      const problem = `the handshake was already answered, with status ${this.response.status}.`;
      throw this.mistake(call, `${problem} Answer it once. ${USE_THE_NEXT}`);
    }
    if (this.closeHandshake && !this.#aborted) {
      throw this.mistake(call, `the connection ended before it was answered. ${USE_THE_NEXT}`);
    }
    this.response = response;
    this.#record({ type: 'response', status: response.status });
    // A server cannot know that the application gave up, so its late answer is no mistake.
    if (this.#aborted) return this.end(ABNORMAL);

    const intercepted = this.client.intercept?.(response);
    if (intercepted) return this.inbox.run(() => this.inbox.fire(intercepted));
    const verdict = judgeResponse(response, this.request.protocols);
    if ('fault' in verdict) return this.end(ABNORMAL, verdict.fault, this.host.holdClose);
    this.#accepted = true;
    this.inbox.run(() => {
      if (this.#aborted) return;
      this.#opened = true;
      this.readyState = OPEN;
      this.protocol = verdict.protocol;
      this.extensions = verdict.extensions;
      this.#record({ type: 'open', protocol: this.protocol });
      this.inbox.fire(() => this.client.open());
    });
  }

  receive(call: string, data: MessageData): void {
    this.checkActive(call);
    if (!this.canReceive) {
      if (!this.closeHandshake) {
        throw this.mistake(
          call,
          'the socket is not open yet. Call openHandshake().respond() first.',
        );
      }
      // A script answers in a later task, so its message can cross a close, as on a network.
      if (!this.host.isScripting(this)) {
        throw this.mistake(call, `no message arrives once a close has begun. ${USE_THE_NEXT}`);
      }
    }
    const kept = isBytes(data) && this.inbox.busy ? copyBytes(data) : data;
    this.inbox.run(() => this.#deliver(kept));
  }

  closeFromServer(call: string, details: CloseDetails, hold = this.host.holdClose): void {
    if (!this.#checkLive(call)) return;
    if (this.closeHandshake && !this.host.isScripting(this)) {
      const problem =
        'a close has already begun. Finish it with closeHandshake().respond() or drop().';
      throw this.mistake(call, problem);
    }
    this.end(this.#accepted && !this.#aborted ? details : ABNORMAL, undefined, hold);
  }

  /** Ends the connection without a close frame; with a fault, after an `error` event. */
  abort(call: string, fault?: string): void {
    if (this.#checkLive(call)) this.end(ABNORMAL, fault);
  }

  /** Takes the network away, in whatever state it is. */
  cut(fault?: string): void {
    if (this.#ended && !this.host.steps.isScriptCall(this.inbox)) this.inbox.deliverAll();
    else this.end(ABNORMAL, fault);
  }

  /** A drop that also loses what was on its way, in either direction. */
  sever(): void {
    this.faulted = true;
    this.inbox.discard();
    this.#ended = false;
    this.end(ABNORMAL);
  }

  /** Completes the close that has begun, and leaves the test its one `respond()`. */
  finishClose(): void {
    const { code, reason, wasClean } = this.closeHandshake!;
    this.end({ code, reason, wasClean });
  }

  #checkLive(call: string): boolean {
    this.checkActive(call);
    if (this.#ended && !this.host.isScripting(this)) {
      throw this.mistake(call, `the connection is already closed. ${USE_THE_NEXT}`);
    }
    return !this.#ended;
  }

  #deliver(data: MessageData): void {
    const heard =
      this.readyState === OPEN ||
      (this.client.hearsWhileClosing && !this.closed && this.closeHandshake?.wasClean);
    if (!heard) return this.#record({ type: 'undelivered', data });
    if (typeof data === 'string') return this.#fireMessage(data, data);
    if (isBytes(data)) return this.#deliverBytes(data);
    const blob = this.client.fromBlob(data);
    if (blob) this.#fireMessage(blob, blob);
    else this.inbox.runAfter(readBlob(data, this.host.global), (bytes) => this.#deliver(bytes));
  }

  #deliverBytes(bytes: Bytes): void {
    const data = this.client.fromBytes(bytes);
    this.#fireMessage(data, viewOf(bytes).length > MAX_RECORDED_BYTES ? data : copyBytes(bytes));
  }

  #fireMessage(data: MessageData, recorded: MessageData): void {
    this.buffer.drain();
    this.#record({ type: 'received', data: recorded });
    this.inbox.fire(() => this.client.message(data));
  }

  #beginClose(details: CloseDetails): void {
    let answered = false;
    const { code, reason, wasClean } = details;
    this.closeHandshake ??= {
      code,
      reason,
      wasClean,
      respond: (): void => {
        const call = 'closeHandshake().respond()';
        this.checkActive(call);
        if (answered) throw this.mistake(call, 'the close was already answered. Answer it once.');
        answered = true;
        this.end(details);
      },
    };
  }

  /** https://websockets.spec.whatwg.org/#feedback-from-the-protocol */
  end(details: CloseDetails, fault?: string, hold = false): void {
    if (this.#ended) return;
    this.#ended = !hold;
    this.#beginClose(details);
    this.inbox.run(() => {
      // The application may have given up while its `open` was on the way.
      const outcome = this.#opened ? details : ABNORMAL;
      const { code, reason } = outcome;
      this.readyState = hold ? CLOSING : CLOSED;
      if (!hold) {
        this.closed = outcome;
        this.buffer.close(outcome.wasClean);
      }
      const finish = (): void => {
        if (hold) {
          this.#record({ type: 'closing', by: 'server', code, reason });
          return this.client.closing?.(outcome);
        }
        this.#record({ type: 'close', ...outcome });
        this.inbox.fire(() => this.client.close(outcome));
      };
      const cause = fault ?? (this.#opened ? undefined : NEVER_OPENED);
      if (!cause || this.#failed) return finish();
      this.#failed = true;
      this.#record({ type: 'error', cause });
      this.inbox.fire(() => this.client.error(cause));
      this.inbox.follow(finish);
    });
  }

  #record(entry: TranscriptEntry, inBurst = false): void {
    this.timeline.mark(this.transcript.length, inBurst);
    this.transcript.push(entry);
    if (this.#observers) for (const observer of this.#observers) observer(entry);
  }
}
