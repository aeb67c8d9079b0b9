// connection/ is one WebSocket: its state machine, and the methods with which a test plays its server.
//
// A message travels like this:
//
//   to the server       socket.send() calls Connection.send(), which gives the link a step. In a later
//                       task the scheduler runs that step, which calls `message` of the ServerEnd.
//   to the application  emitMessage() in controls.ts checks its argument, and emit() in server-calls.ts
//                       the connection's state. Then passMessage() in messages.ts gives the inbox a
//                       delivery, which calls `message` of the Client, which fires the event.
import { sizeOf } from '../../base/bytes.js';
import type { Undo } from '../../base/disposer.js';
import { interrupted, usageError } from '../../base/errors.js';
import { truncate } from '../../base/preview.js';
import { Channel } from '../channel.js';
import { History } from '../history.js';
import type { Client } from './client.js';
import type { MessageCodec } from './codec.js';
import type { ConnectionNetwork } from './connection-network.js';
import { ABNORMAL, type ServerEnding } from './ending.js';
import { judgeResponse, type Agreement } from './handshake-headers.js';
import { createOpenHandshake, USE_THE_NEXT } from './open-handshake.js';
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
  PHASES,
  STATE_NAMES,
  type Phase,
  type ReadyState,
} from './ready-state.js';
import type { Request } from './request.js';
import type { ServerEnd } from './server-end.js';

/** The cause of the `error` of a socket that never opened. The first is in the words of browsers and `ws`. */
const CLOSED_WHILE_CONNECTING = 'WebSocket was closed before the connection was established';
const LOST_WHILE_CONNECTING = 'The connection was lost before it opened';

/**
 * The state machine of one connection. The two ends do not learn of a change at the same moment. What
 * the server knows (`response`, `closeHandshake`) changes as soon as the server acts. What the
 * application knows (`readyState`, `closed`) changes only when the inbox delivers the event.
 */
export class Connection extends Channel {
  readonly type = 'connection';
  readonly network: ConnectionNetwork<Connection>;
  readonly request: Request;
  readonly client: Client;
  readonly history: History<TranscriptEntry>;

  /** The application's messages, since the test last cleared them. */
  sent: MessageData[] = [];
  /** The server that has taken the connection. There is none while the test plays the server by hand. */
  server: ServerEnd<Connection> | undefined;
  /** Turns messages into values for the test. A server's codec replaces the network's. */
  codec: MessageCodec | undefined;
  protocol = '';
  extensions = '';
  /** The server's answer to the opening handshake, once it has given one. */
  response: HandshakeResponse | null = null;
  /** The close that either end has begun. */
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
    this.codec = network.codec;
    this.history = new History(network.sequence);
    this.history.add({ type: 'connect', url: address.href, protocols });
    this.client = createClient(this);
  }

  get openHandshake(): OpenHandshake {
    this.#openHandshake ??= createOpenHandshake(this);
    return this.#openHandshake;
  }

  get transcript(): readonly TranscriptEntry[] {
    return this.history.entries;
  }

  get readyState(): ReadyState {
    return PHASES[this.#phase];
  }

  get isClosed(): boolean {
    return this.closed !== undefined;
  }

  /** Whether the server has accepted, and the application has not given up before its `open` event. */
  get isAccepted(): boolean {
    return this.#phase === 'accepted' || this.#hasOpened;
  }

  /** Whether the server may send: it has accepted, and neither end has begun a close. */
  get canReceive(): boolean {
    return this.#phase !== 'connecting' && !this.closeHandshake;
  }

  get canBeRefused(): boolean {
    return !this.response && !this.closeHandshake;
  }

  get hasGivenUp(): boolean {
    return this.#phase === 'abandoned' || this.closedByApplication;
  }

  get isOutOfReach(): boolean {
    return this.client.isOutOfReach ?? false;
  }

  get hasRealServer(): boolean {
    return this.server?.isReal ?? false;
  }

  /** Whether the application has had its `open` event, and has not yet had its `close` event. */
  get #hasOpened(): boolean {
    return this.#phase === 'open' || this.#phase === 'closing';
  }

  // What the application does. No event is delivered inside its `send()` or `close()`.

  /** Sends a message to the server. The caller has converted the data, and copied it. */
  send(data: MessageData): void {
    if (!this.network.isActive) {
      this.noteUse();
      return;
    }
    const { link, server } = this;
    if (this.#phase !== 'open') {
      // A browser discards the data silently, and counts it in `bufferedAmount` for ever.
      link.buffer.addUnsent(sizeOf(data));
      this.history.add({ type: 'unsent', data });
      return;
    }
    const entry = { type: 'sent', data } as const;
    const tellServer = server?.message?.bind(server, this, data);
    link.send(sizeOf(data), tellServer, server, entry);
    this.sent.push(data);
    this.history.add(entry);
  }

  /** Begins a close. Before `open` no close frame can be sent, so the close is then abnormal. */
  close(code: number, reason: string): void {
    const isConnecting = this.readyState === CONNECTING;
    this.#closeByApplication(isConnecting ? ABNORMAL : { code, reason, wasClean: true });
  }

  /** Destroys the application's socket, with no close frame. */
  terminate(): void {
    this.#closeByApplication(ABNORMAL);
    if (this.#isServerOutOfTouch) this.abandon();
    else this.drop();
  }

  /** Like `terminate()`, but the `close` event never fires inside this call. */
  terminateInLaterTask(): void {
    this.#closeByApplication(ABNORMAL);
    if (this.#isServerOutOfTouch) this.abandon();
    else this.later(() => this.drop());
  }

  /** If the application uses a socket that `uninstall()` has ended, a later test's failure can say so. */
  noteUse(): void {
    if (!this.network.isActive && !this.closeHandshake) this.network.noteUseAfterEnd(this.address);
  }

  /** Makes the connection open, with no handshake and no event. */
  forceOpen(): void {
    this.#phase = 'open';
  }

  /** Whether the link is too slow, or too held up, for both ends to learn of an end together. */
  get #isServerOutOfTouch(): boolean {
    return this.link.delaysDeliveries || this.link.isHeld;
  }

  #closeByApplication(details: CloseDetails): void {
    if (this.readyState >= CLOSING) return;
    const { link, server } = this;
    const wasConnecting = this.readyState === CONNECTING;
    this.#phase = wasConnecting ? 'abandoned' : 'closing';
    this.closedByApplication = !this.closeHandshake;
    this.#beginCloseHandshake(details);

    const tellServer = server?.closing.bind(server, this);
    // A socket that never opened sends no close frame, so a stall has nothing to hold.
    const passesStall = wasConnecting && !link.delaysDeliveries;
    if (tellServer && passesStall) link.queueAtServer(tellServer, server);
    else link.send(0, tellServer, server);

    this.#recordClosing('application', details);
    this.#endIfAbandoned();
  }

  // What the server does.

  attach(server: ServerEnd<Connection>): void {
    this.server = server;
    if (server.codec) this.codec = server.codec;
  }

  /** Runs something that the server's end does by itself, in a later task. */
  later(action: () => unknown): void {
    if (this.network.isActive) this.link.queueAtServer(action);
  }

  /** Answers the opening handshake. The client then opens, or fails if it finds the answer wrong. */
  answer(response: HandshakeResponse): void {
    this.response = response;
    this.history.add({ type: 'response', status: response.status });
    if (this.closeHandshake) {
      // The application gave up while the handshake was waiting.
      this.endByServer({ details: ABNORMAL });
      return;
    }
    const ownEvent = this.client.intercept?.(response);
    if (ownEvent) {
      this.inbox.enqueue(() => this.inbox.fire(ownEvent));
      return;
    }
    const verdict = judgeResponse(response, this.request.protocols);
    if ('failure' in verdict) {
      this.endByServer({ failure: verdict.failure, hold: this.network.options.holdClose });
      return;
    }
    this.#phase = 'accepted';
    this.inbox.enqueue(() => this.#deliverOpen(verdict));
  }

  /** Refuses the handshake and ends the connection, whatever the option `holdClose` says. */
  refuse(status: number): void {
    this.openHandshake.fail(status);
    this.endByServer();
  }

  /**
   * Ends the connection from the server's side, or finishes the close that has begun. The application
   * learns of it over the link, after all that the server has sent.
   */
  endByServer({ details: given, failure, hold = false }: ServerEnding = {}): void {
    if (this.isFinished || this.closed) return;
    const { code, reason, wasClean } = given ?? this.closeHandshake ?? ABNORMAL;
    const details = { code, reason, wasClean };
    this.isFinished = !hold;
    this.#beginCloseHandshake(details);
    this.inbox.enqueue(() => {
      if (!hold && !this.closed) this.link.close(wasClean && this.#hasOpened);
      this.#deliverEnd({ details, failure, hold });
    });
  }

  // What the network does.

  /** With a `failure`, the application gets an `error` event before `close`. */
  drop(failure?: string): void {
    const { link } = this;
    const isByHand = !this.network.scheduler.scripts.isScript(link);
    // Cutting a silent link loses all that it holds, so a `close` event has to set out anew.
    if (link.isSilent) this.isFinished = false;
    link.cut();
    if (this.isFinished && isByHand) this.inbox.deliverAll();
    else this.endByServer({ details: ABNORMAL, failure });
  }

  /** With a `failure`, the application gets an `error` event before `close`. */
  abandon(failure?: string): void {
    if (this.closed || !this.network.isActive) return;
    this.link.abandon();
    this.isFinished = true;
    this.#beginCloseHandshake(ABNORMAL);
    this.inbox.enqueueLocal(() => this.#deliverEnd({ details: ABNORMAL, failure }));
  }

  silence(): void {
    this.link.silence();
    this.#endIfAbandoned();
  }

  override interrupt(): Undo {
    const endInterruption = super.interrupt();
    this.#endIfAbandoned();
    return endInterruption;
  }

  resetServerSocket(): boolean {
    return this.server?.reset?.(this) ?? false;
  }

  override release(): void {
    super.release();
    this.server = undefined;
    this.history.forgetObservers();
    this.client.release?.();
  }

  /** A browser ends a socket that is closed while it connects, without waiting for the network. */
  #endIfAbandoned(): void {
    if (this.#phase === 'abandoned' && this.link.delaysDeliveries) this.abandon();
  }

  // What the inbox delivers: https://websockets.spec.whatwg.org/#feedback-from-the-protocol

  #deliverOpen({ protocol, extensions }: Agreement): void {
    // The application may have called `close()` while this event was on its way.
    if (this.#phase !== 'accepted') return;
    this.#phase = 'open';
    this.protocol = protocol;
    this.extensions = extensions;
    this.history.add({ type: 'open', protocol });
    const { server } = this;
    if (server?.open) this.link.queueAtServer(() => server.open!(this), server);
    this.inbox.fire(() => this.client.open?.());
  }

  /** Moves to the last phase, fires `error` if the connection has failed, and then fires `close`. */
  #deliverEnd({ details, failure, hold }: ServerEnding & { details: CloseDetails }): void {
    if (this.closed) return;
    const hadOpened = this.#hasOpened;
    const hasHadError = this.#phase === 'failed';
    const whyNeverOpened = this.hasGivenUp ? CLOSED_WHILE_CONNECTING : LOST_WHILE_CONNECTING;
    // A socket that never opened closes abnormally, whatever the server has said.
    const outcome = hadOpened ? details : ABNORMAL;
    if (hold) {
      this.#phase = hadOpened ? 'closing' : 'failed';
    } else {
      this.#phase = 'closed';
      this.closed = outcome;
    }

    const tellOfEnd = (): void =>
      hold ? this.#tellOfHeldClose(outcome) : this.#fireClose(outcome);
    const cause = failure ?? (hadOpened ? undefined : whyNeverOpened);
    if (cause && !hasHadError) {
      this.history.add({ type: 'error', cause });
      this.inbox.fire(() => this.client.error?.(cause));
      this.inbox.enqueueFollowUp(tellOfEnd);
    } else {
      tellOfEnd();
    }
  }

  #tellOfHeldClose(details: CloseDetails): void {
    this.#recordClosing('server', details);
    this.client.closing?.(details);
  }

  #fireClose(details: CloseDetails): void {
    const entry = { type: 'close', ...details } as const;
    this.history.add(entry);
    const { server } = this;
    if (server?.close) this.link.queueBehindSent(() => server.close!(this), server, entry);
    this.inbox.fire(() => this.client.close(details));
  }

  #recordClosing(by: 'application' | 'server', { code, reason }: CloseDetails): void {
    this.history.add({ type: 'closing', by, code, reason });
  }

  /** Only the first close counts: a later one finds its handshake there, and leaves it. */
  #beginCloseHandshake(details: CloseDetails): void {
    if (this.closeHandshake) return;
    let isAnswered = false;
    const respond = (): void => {
      const call = 'closeHandshake().respond()';
      this.checkActive(call);
      if (isAnswered) {
        throw this.usageError(call, 'the close was already answered. Answer it once.');
      }
      isAnswered = true;
      this.endByServer({ details });
    };
    const { code, reason, wasClean } = details;
    this.closeHandshake = { code, reason, wasClean, respond };
  }

  // Errors for the test's author.

  /** How an error begins: the call, the URL and the state. */
  describe(call: string): string {
    return `${call} on ${truncate(this.address.href)} (${STATE_NAMES[this.readyState]})`;
  }

  usageError(call: string, problem: string, Kind?: ErrorConstructor): Error {
    return usageError(`${this.describe(call)}: ${problem}`, Kind);
  }

  /** Throws if the test calls a method of a connection whose page, or whose installation, has ended. */
  checkActive(call: string): void {
    const { gone } = this.client;
    if (gone && !this.network.toleratesLateCall(this)) {
      throw this.usageError(call, `${gone}. ${USE_THE_NEXT}`);
    }
    if (this.network.isActive) return;
    const problem = 'uninstall() has ended this connection. Use one made since the last install().';
    throw interrupted(this.usageError(call, problem));
  }
}

export function isConnection(channel: Channel): channel is Connection {
  return channel.type === 'connection';
}
