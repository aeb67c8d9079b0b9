import { copyBytes, isBytes, readBlob, sizeOf, viewOf, type Bytes } from '../base/bytes.js';
import { interrupted, mistake } from '../base/errors.js';
import { cut } from '../base/preview.js';
import { Link } from '../link/link.js';
import { Inbox } from './inbox.js';
import { createOpenHandshake, judgeResponse } from './open-handshake.js';
import { PHASES, type Phase } from './phase.js';
import type { Client, Host, Request, ServerEnd } from './ports.js';
import type {
  CloseDetails,
  CloseHandshake,
  HandshakeResponse,
  MessageData,
  OpenHandshake,
  TranscriptEntry,
} from './public-types.js';
import { CLOSING, CONNECTING, STATE_NAMES, type ReadyState } from './ready-state.js';
import { Timeline } from './history.js';

export const ABNORMAL: CloseDetails = { code: 1006, reason: '', wasClean: false };
const NEVER_OPENED = 'WebSocket was closed before the connection was established';
const USE_THE_NEXT = 'If the application has reconnected, use connections().mostRecent().';

/** Up to this size the transcript has its own copy of received bytes; above it, the application's. */
const MAX_RECORDED_BYTES = 65_536;

/**
 * The state machine of one connection. The server's view (`response`, `closeHandshake`) moves when it
 * calls; `readyState` moves when the link has brought the event, and the inbox delivers it.
 */
export class Connection {
  readonly host: Host<Connection>;
  readonly request: Request;
  readonly client: Client;
  readonly link: Link;
  readonly inbox: Inbox;
  readonly transcript: TranscriptEntry[];
  readonly timeline: Timeline;

  /** None while the test plays the server by hand. */
  server: ServerEnd | undefined;
  protocol = '';
  extensions = '';
  response: HandshakeResponse | null = null;
  closeHandshake: CloseHandshake | null = null;
  /** What the `close` event said. */
  closed: CloseDetails | undefined;
  sent: MessageData[] = [];
  /** Whether the application began the close. */
  closedByApplication = false;

  #phase: Phase = 'connecting';
  #openHandshake: OpenHandshake | undefined;
  #observers: Set<(entry: TranscriptEntry) => void> | undefined;

  constructor(
    host: Host<Connection>,
    request: Request,
    createClient: (connection: Connection) => Client,
  ) {
    this.host = host;
    this.request = request;
    this.timeline = new Timeline(host.sequence);
    this.link = new Link(host);
    this.inbox = new Inbox(host, this.link);
    this.transcript = [
      { type: 'connect', url: request.address.href, protocols: request.protocols },
    ];
    this.client = createClient(this);
  }

  get openHandshake(): OpenHandshake {
    return (this.#openHandshake ??= createOpenHandshake(this));
  }

  get readyState(): ReadyState {
    return PHASES[this.#phase];
  }

  /** Whether the server may send. */
  get canReceive(): boolean {
    return this.#phase !== 'connecting' && !this.closeHandshake;
  }

  /** Whether the server takes it for live: it has not ended it, and no close has reached it. */
  get seemsLive(): boolean {
    return !this.closeHandshake || (this.link.isBehind && (!!this.closed || !this.link.isFinished));
  }

  /** Calls back with each new transcript entry, before its event fires. Returns the undo. */
  observe(observer: (entry: TranscriptEntry) => void): () => void {
    const observers = (this.#observers ??= new Set()).add(observer);
    return () => observers.delete(observer);
  }

  /** Lets go of the servers and waits that watched it, at `uninstall()`. */
  release(): void {
    this.#observers = this.server = undefined;
    this.link.clear();
    this.client.release?.();
  }

  /** For what the other end does by itself, in answer to the application. */
  later(step: () => unknown): void {
    if (this.host.active) this.link.later(step);
  }

  /** How an error begins: the call, the URL and the state. */
  describe(call: string): string {
    return `${call} on ${cut(this.request.address.href)} (${STATE_NAMES[this.readyState]})`;
  }

  mistake(call: string, problem: string, Kind?: ErrorConstructor): Error {
    return mistake(`${this.describe(call)}: ${problem}`, Kind);
  }

  checkActive(call: string): void {
    const { gone } = this.client;
    if (gone && !this.host.isScripting(this)) throw this.mistake(call, `${gone}. ${USE_THE_NEXT}`);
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
    const { link, server } = this;
    if (this.#phase === 'open') {
      const inBurst = link.buffer.amount > 0 && !link.isHeld;
      link.send(sizeOf(data), server?.message && (() => server.message!(data)), server);
      this.sent.push(data);
      this.#record({ type: 'sent', data }, inBurst);
    } else {
      link.buffer.addUnsent(sizeOf(data));
      this.#record({ type: 'unsent', data });
    }
  }

  /** For a client that speaks no WebSocket, and can send at once. */
  openWithoutHandshake(): void {
    this.#phase = 'open';
  }

  /** Without a close frame (`graceful` false, or before `open`) the close can only be abnormal. */
  close(code: number, reason: string, graceful = true): void {
    if (this.readyState >= CLOSING) return;
    const { link, server } = this;
    const isEarly = this.readyState === CONNECTING;
    this.#phase = isEarly ? 'abandoned' : 'closing';
    this.closedByApplication = !this.closeHandshake;
    const details = isEarly || !graceful ? ABNORMAL : { code, reason, wasClean: true };
    this.#beginClose(details);
    if (server && isEarly && !link.isSlow) link.later(server.closing, server);
    else if (server) link.send(0, server.closing, server);
    this.#record({
      type: 'closing',
      by: 'application',
      code: details.code,
      reason: details.reason,
    });
    this.#endIfAbandoned();
  }

  /**
   * The application cuts the connection, which needs no answer. Returns false if the link is clear,
   * and `cut()` can tell both ends at once.
   */
  hangUp(fault?: string): boolean {
    this.close(1006, '', false);
    if (!this.link.isSlow && !this.link.isHeld) return false;
    this.endUnheard(fault);
    return true;
  }

  // The server's side.

  answer(call: string, response: HandshakeResponse): void {
    this.checkActive(call);
    if (this.host.excuses(this)) return;
    if (this.response) {
      const problem = `the handshake was already answered, with status ${this.response.status}.`;
      throw this.mistake(call, `${problem} Answer it once. ${USE_THE_NEXT}`);
    }
    const gaveUp = this.#phase === 'abandoned' || this.closedByApplication;
    if (this.closeHandshake && !gaveUp) {
      throw this.mistake(call, `the connection ended before it was answered. ${USE_THE_NEXT}`);
    }
    this.response = response;
    this.#record({ type: 'response', status: response.status });
    // A server cannot know that the application gave up, so its late answer is no mistake.
    if (gaveUp) return this.end(ABNORMAL);

    const intercepted = this.client.intercept?.(response);
    if (intercepted) return this.inbox.run(() => this.inbox.fire(intercepted));
    const verdict = judgeResponse(response, this.request.protocols);
    if ('fault' in verdict) return this.end(ABNORMAL, verdict.fault, this.host.holdClose);
    this.#phase = 'accepted';
    this.inbox.run(() => {
      if (this.#phase !== 'accepted') return;
      this.#phase = 'open';
      this.protocol = verdict.protocol;
      this.extensions = verdict.extensions;
      this.#record({ type: 'open', protocol: this.protocol });
      if (this.server?.open) this.link.later(this.server.open, this.server);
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
    const kept = isBytes(data) && this.inbox.mightWait() ? copyBytes(data) : data;
    this.inbox.run(() => this.#deliver(kept));
  }

  closeFromServer(call: string, details: CloseDetails, hold = this.host.holdClose): void {
    if (!this.#checkLive(call)) return;
    if (this.closeHandshake && !this.host.isScripting(this)) {
      const problem =
        'a close has already begun. Finish it with closeHandshake().respond() or drop().';
      throw this.mistake(call, problem);
    }
    this.end(this.#phase === 'accepted' || this.#hasOpened ? details : ABNORMAL, undefined, hold);
  }

  /** Fails the connection: `error`, and then a close without a frame. */
  fail(call: string, fault: string): void {
    if (this.#checkLive(call)) this.end(ABNORMAL, fault);
  }

  // The network's side.

  drop(call: string): void {
    if (this.link.isSilent || (this.closed && this.link.isHeld)) this.checkActive(call);
    else if (!this.#checkLive(call)) return;
    this.cut();
  }

  /** Takes the network away, in whatever state it is. What the link holds is lost. */
  cut(fault?: string): void {
    const { link } = this;
    const isByHand = !this.host.steps.isScriptCall(link);
    link.cut();
    if (link.isFinished && isByHand) this.inbox.deliverAll();
    else this.end(ABNORMAL, fault);
  }

  /** Ends it for the application, in a later task. The server hears once the link lets it. */
  endUnheard(fault?: string): void {
    if (this.closed || !this.host.active) return;
    this.link.abandon();
    this.link.isFinished = true;
    this.#beginClose(ABNORMAL);
    this.inbox.runLocally(() => this.#finish(ABNORMAL, fault, false));
  }

  silence(call: string): void {
    if (this.closed && !this.#checkLive(call)) return;
    this.checkActive(call);
    this.link.silence();
    this.#endIfAbandoned();
  }

  /** Silence that the test's `resume()` does not end. Returns what does. */
  interrupt(): () => void {
    const end = this.link.interrupt();
    this.#endIfAbandoned();
    return end;
  }

  /** Completes the close that has begun, and leaves the test its one `respond()`. */
  finishClose(): void {
    const { code, reason, wasClean } = this.closeHandshake!;
    this.end({ code, reason, wasClean });
  }

  get #hasOpened(): boolean {
    return this.#phase === 'open' || this.#phase === 'closing';
  }

  /** A browser ends a socket that is closed while it connects, with no help from the network. */
  #endIfAbandoned(): void {
    if (this.#phase === 'abandoned' && this.link.isSlow) this.endUnheard();
  }

  #checkLive(call: string): boolean {
    this.checkActive(call);
    if (this.link.isFinished && !this.host.isScripting(this)) {
      throw this.mistake(call, `the connection is already closed. ${USE_THE_NEXT}`);
    }
    return !this.link.isFinished;
  }

  #deliver(data: MessageData): void {
    const heard =
      this.#phase === 'open' ||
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
    this.link.drain();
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
    if (this.link.isFinished || this.closed) return;
    this.link.isFinished = !hold;
    this.#beginClose(details);
    this.inbox.run(() => {
      if (!hold && !this.closed) this.link.close(details.wasClean && this.#hasOpened);
      this.#finish(details, fault, hold);
    });
  }

  #finish(details: CloseDetails, fault: string | undefined, hold: boolean): void {
    if (this.closed) return;
    const [hasOpened, hasFailed] = [this.#hasOpened, this.#phase === 'failed'];
    // The application may have given up while its `open` was on the way.
    const outcome = hasOpened ? details : ABNORMAL;
    if (hold) this.#phase = hasOpened ? 'closing' : 'failed';
    else [this.#phase, this.closed] = ['closed', outcome];

    const tell = (): void => {
      if (hold) {
        this.#record({ type: 'closing', by: 'server', code: outcome.code, reason: outcome.reason });
        return this.client.closing?.(outcome);
      }
      this.#record({ type: 'close', ...outcome });
      if (this.server?.close) this.link.follow(this.server.close, this.server);
      this.inbox.fire(() => this.client.close(outcome));
    };
    const cause = fault ?? (hasOpened ? undefined : NEVER_OPENED);
    if (!cause || hasFailed) return tell();
    this.#record({ type: 'error', cause });
    this.inbox.fire(() => this.client.error(cause));
    this.inbox.follow(tell);
  }

  #record(entry: TranscriptEntry, inBurst = false): void {
    this.timeline.mark(this.transcript.length, inBurst);
    this.transcript.push(entry);
    if (this.#observers) for (const observer of this.#observers) observer(entry);
  }
}
