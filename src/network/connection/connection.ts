import { sizeOf } from '../../base/bytes.js';
import type { Undo } from '../../base/disposer.js';
import { interrupted, usageError } from '../../base/errors.js';
import { truncate } from '../../base/preview.js';
import { Channel } from '../channel.js';
import { History } from '../history.js';
import { ABNORMAL, type ServerEnding } from './ending.js';
import { createOpenHandshake, judgeResponse, USE_THE_NEXT } from './open-handshake.js';
import type { Client } from './client.js';
import type { ConnectionNetwork } from './connection-network.js';
import type { Request } from './request.js';
import type { ServerEnd } from './server-end.js';
import type {
  CloseDetails,
  CloseHandshake,
  HandshakeResponse,
  MessageData,
  OpenHandshake,
  TranscriptEntry,
} from './public-types.js';
import {
  CLOSING,
  CONNECTING,
  OPEN,
  PHASES,
  STATE_NAMES,
  type Phase,
  type ReadyState,
} from './ready-state.js';

const NEVER_OPENED = 'WebSocket was closed before the connection was established';

/**
 * The state machine of one connection. The server's view (`response`, `closeHandshake`) moves when it
 * calls; `readyState` moves when the link has brought the event, and the inbox delivers it.
 */
export class Connection extends Channel {
  readonly type = 'connection';
  readonly network: ConnectionNetwork<Connection>;
  readonly request: Request;
  readonly client: Client;
  readonly history: History<TranscriptEntry>;

  /** The application's messages, since the test last cleared them. */
  sent: MessageData[] = [];
  /** None while the test plays the server by hand. */
  server: ServerEnd<Connection> | undefined;
  protocol = '';
  extensions = '';
  response: HandshakeResponse | null = null;
  closeHandshake: CloseHandshake | null = null;
  /** What the `close` event said. */
  closed: CloseDetails | undefined;
  /** Whether the application began the close. */
  closedByApplication = false;

  #phase: Phase = 'connecting';
  #openHandshake: OpenHandshake | undefined;

  constructor(
    network: ConnectionNetwork<Connection>,
    request: Request,
    createClient: (connection: Connection) => Client,
  ) {
    const { address, protocols } = request;
    super(network, address);
    this.network = network;
    this.request = request;
    this.history = new History(network.sequence);
    this.history.add({ type: 'connect', url: address.href, protocols });
    this.client = createClient(this);
  }

  get openHandshake(): OpenHandshake {
    return (this.#openHandshake ??= createOpenHandshake(this));
  }

  get transcript(): readonly TranscriptEntry[] {
    return this.history.entries;
  }

  get isClosed(): boolean {
    return this.closed !== undefined;
  }

  get canBeRefused(): boolean {
    return !this.response && !this.closeHandshake;
  }

  get isOutOfReach(): boolean {
    return !!this.client.isOutOfReach;
  }

  get hasRealServer(): boolean {
    return !!this.server?.isReal;
  }

  get readyState(): ReadyState {
    return this.#phase === 'open' ? OPEN : PHASES[this.#phase];
  }

  /** Whether the server may send. */
  get canReceive(): boolean {
    return this.#phase !== 'connecting' && !this.closeHandshake;
  }

  attach(server: ServerEnd<Connection>): void {
    this.server = server;
  }

  override release(): void {
    super.release();
    this.server = undefined;
    this.history.forgetObservers();
    this.client.release?.();
  }

  /** For what the other end does by itself, in answer to the application. */
  later(step: () => unknown): void {
    if (this.network.isActive) this.link.queueAtServer(step);
  }

  /** How an error begins: the call, the URL and the state. */
  describe(call: string): string {
    return `${call} on ${truncate(this.request.address.href)} (${STATE_NAMES[this.readyState]})`;
  }

  usageError(call: string, problem: string, Kind?: ErrorConstructor): Error {
    return usageError(`${this.describe(call)}: ${problem}`, Kind);
  }

  checkActive(call: string): void {
    const { gone } = this.client;
    if (gone && !this.network.isScripting(this)) {
      throw this.usageError(call, `${gone}. ${USE_THE_NEXT}`);
    }
    if (this.network.isActive) return;
    const problem = 'uninstall() has ended this connection. Use one made since the last install().';
    throw interrupted(this.usageError(call, problem));
  }

  // The application's side. Nothing here delivers an event.

  /** Lets a later test's time-out say that the application holds on to this one. */
  noteUse(): this {
    if (!this.network.isActive && !this.closeHandshake) {
      this.network.noteUseAfterEnd(this.request.address);
    }
    return this;
  }

  /** Takes data that the caller has converted and copied. */
  send(data: MessageData): void {
    if (!this.network.isActive) return void this.noteUse();
    const { link, server } = this;
    if (this.#phase === 'open') {
      const entry = { type: 'sent', data } as const;
      link.send(sizeOf(data), server?.message?.bind(server, this, data), server, entry);
      this.sent.push(data);
      this.history.add(entry);
    } else {
      link.buffer.addUnsent(sizeOf(data));
      this.history.add({ type: 'unsent', data });
    }
  }

  /** Makes it open, with no handshake and no event. */
  forceOpen(): void {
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
    const hear = server?.closing.bind(server, this);
    if (hear && isEarly && !link.delaysDeliveries) link.queueAtServer(hear, server);
    else link.send(0, hear, server);
    this.#noteClosing('application', details);
    this.#endIfAbandoned();
  }

  // The server's side.

  answer(response: HandshakeResponse): void {
    this.response = response;
    this.history.add({ type: 'response', status: response.status });
    if (this.closeHandshake) return this.endByServer({ details: ABNORMAL });

    const intercepted = this.client.intercept?.(response);
    if (intercepted) return this.inbox.enqueue(() => this.inbox.fire(intercepted));
    const verdict = judgeResponse(response, this.request.protocols);
    if ('fault' in verdict) {
      return this.endByServer({ failure: verdict.fault, hold: this.network.options.holdClose });
    }
    this.#phase = 'accepted';
    this.inbox.enqueue(() => {
      if (this.#phase !== 'accepted') return;
      this.#phase = 'open';
      this.protocol = verdict.protocol;
      this.extensions = verdict.extensions;
      this.history.add({ type: 'open', protocol: this.protocol });
      if (this.server?.open)
        this.link.queueAtServer(this.server.open.bind(null, this), this.server);
      this.inbox.fire(() => this.client.open?.());
    });
  }

  // The network's side.

  silence(): void {
    this.link.silence();
    this.#endIfAbandoned();
  }

  /** It ends whatever the option `holdClose` says. */
  refuse(status: number): void {
    this.openHandshake.fail(status);
    this.endByServer();
  }

  resetServerSocket(): boolean {
    return this.server?.reset?.(this) ?? false;
  }

  override interrupt(): Undo {
    const end = super.interrupt();
    this.#endIfAbandoned();
    return end;
  }

  endByServer({ details: given, failure, hold = false }: ServerEnding = {}): void {
    if (this.isFinished || this.closed) return;
    const { code, reason, wasClean } = given ?? this.closeHandshake ?? ABNORMAL;
    const details = { code, reason, wasClean };
    this.isFinished = !hold;
    this.#beginClose(details);
    this.inbox.enqueue(() => {
      if (!hold && !this.closed) this.link.close(wasClean && this.#hasOpened);
      this.#finish(details, failure, hold);
    });
  }

  terminate(): void {
    this.close(1006, '', false);
    if (this.link.delaysDeliveries || this.link.isHeld) this.abandon();
    else this.drop();
  }

  terminateInLaterTask(): void {
    this.close(1006, '', false);
    if (this.link.delaysDeliveries || this.link.isHeld) this.abandon();
    else this.later(() => this.drop());
  }

  abandon(failure?: string): void {
    if (this.closed || !this.network.isActive) return;
    this.link.abandon();
    this.isFinished = true;
    this.#beginClose(ABNORMAL);
    this.inbox.enqueueLocal(() => this.#finish(ABNORMAL, failure, false));
  }

  drop(failure?: string): void {
    const { link } = this;
    const isByHand = !this.network.scheduler.scripts.isScript(link);
    // Its last event is lost with the rest.
    if (link.isSilent) this.isFinished = false;
    link.cut();
    if (this.isFinished && isByHand) this.inbox.deliverAll();
    else this.endByServer({ details: ABNORMAL, failure });
  }

  /** Whether the server has accepted it, and the application has not given up before its `open`. */
  get isAccepted(): boolean {
    return this.#phase === 'accepted' || this.#hasOpened;
  }

  get hasGivenUp(): boolean {
    return this.#phase === 'abandoned' || this.closedByApplication;
  }

  get #hasOpened(): boolean {
    return this.#phase === 'open' || this.#phase === 'closing';
  }

  /** A browser ends a socket that is closed while it connects, with no help from the network. */
  #endIfAbandoned(): void {
    if (this.#phase === 'abandoned' && this.link.delaysDeliveries) {
      this.abandon();
    }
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
        if (answered) {
          throw this.usageError(call, 'the close was already answered. Answer it once.');
        }
        answered = true;
        this.endByServer({ details });
      },
    };
  }

  #noteClosing(by: 'application' | 'server', { code, reason }: CloseDetails): void {
    this.history.add({ type: 'closing', by, code, reason });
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
        this.#noteClosing('server', outcome);
        return this.client.closing?.(outcome);
      }
      this.host?.channels.delete(this);
      const entry = { type: 'close', ...outcome } as const;
      this.history.add(entry);
      const { server } = this;
      if (server?.close) this.link.queueBehindSent(() => server.close!(this), server, entry);
      this.inbox.fire(() => this.client.close(outcome));
    };
    const cause = fault ?? (hasOpened ? undefined : NEVER_OPENED);
    if (!cause || hasFailed) return tell();
    this.history.add({ type: 'error', cause });
    this.inbox.fire(() => this.client.error?.(cause));
    this.inbox.enqueueFollowUp(tell);
  }
}

export function isConnection(channel: Channel): channel is Connection {
  return channel.type === 'connection';
}
