// https://socket.io/docs/v4/engine-io-protocol/
import { sizeOf } from '../../../base/bytes.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import { MESSAGE_TOO_BIG, NO_STATUS } from '../shared/close-codes.js';
import { LongPoll } from '../shared/long-poll.js';
import { Malformed } from '../shared/malformed.js';
import type { Transport, Session } from '../shared/transport.js';
import { engineIoParser } from './parsers.js';

const OPEN_PACKET = '0';
export const CLOSE_PACKET = '1';
const PING_PACKET = '2';
const PONG_PACKET = '3';
const MESSAGE_PACKET = '4';
const UPGRADE_PACKET = '5';
const NOOP_PACKET = '6';

export interface EngineSettings {
  readonly pingInterval: number;
  readonly pingTimeout: number;
  readonly maxPayload: number;
  /** Whether the server pings by itself. */
  readonly sendsHeartbeats: boolean;
}

/** What runs on top of an engine. */
export interface EngineUser {
  read(data: string | Uint8Array): unknown;
  closed(reason: string): unknown;
}

/** One client's Engine.IO session, on polling or on a socket. */
export class Engine implements Session {
  /** The connection that the client began with, which is its polling unless it skipped that. */
  readonly firstConnection: Connection;
  /** What carries the packets now. An upgrade replaces it. */
  transport: Transport;
  user!: EngineUser;
  readonly #openPacket: string;
  readonly #maxPayload: number;
  #hasAnsweredPing = true;
  #closeReason = 'transport close';

  constructor(transport: Transport, sid: string, { sendsHeartbeats, ...settings }: EngineSettings) {
    if (sendsHeartbeats) this.#schedulePing(settings);
    this.transport = transport;
    this.firstConnection = transport.connection;
    this.#maxPayload = settings.maxPayload;
    const upgrades = this.poll ? ['websocket'] : [];
    this.#openPacket = OPEN_PACKET + JSON.stringify({ sid, upgrades, ...settings });
  }

  /** The client's polling, until a socket has taken over. */
  get poll(): LongPoll | undefined {
    const { client } = this.transport.connection;
    return client instanceof LongPoll ? client : undefined;
  }

  /** Sends the packet that opens the session. */
  begin(user: EngineUser): void {
    this.user = user;
    this.transport.write(this.#openPacket);
  }

  read(frame: string | Uint8Array): unknown {
    if (sizeOf(frame) > this.#maxPayload) return this.close('transport error', MESSAGE_TOO_BIG);
    // Over a WebSocket, the engine adds nothing to binary data.
    if (typeof frame !== 'string') return this.user.read(frame);
    const { type, data } = engineIoParser.decodePacket(frame);
    if (type === 'message' && !data) throw new Malformed('it holds no Socket.IO packet');
    if (type === 'message') return this.user.read(data);
    if (type === 'close') return this.close('transport close');
    if (type === 'pong') this.#hasAnsweredPing = true;
    if (type === 'pong' || type === 'noop') return undefined;
    throw new Malformed('it is no Engine.IO packet that a client sends');
  }

  closed(): unknown {
    return this.user.closed(this.#closeReason);
  }

  write(data: MessageData): void {
    this.transport.write(typeof data === 'string' ? MESSAGE_PACKET + data : data);
  }

  ping(): void {
    this.transport.write(PING_PACKET);
  }

  close(reason: string, code = NO_STATUS): void {
    this.#closeReason = reason;
    this.transport.close(code);
  }

  /** The session of a socket that the client has opened to take over from polling. */
  probe(socket: Transport): Session {
    return {
      read: (frame) => {
        if (frame === UPGRADE_PACKET) return this.#upgradeTo(socket);
        if (frame !== `${PING_PACKET}probe`) throw new Malformed('it comes before the upgrade');
        socket.write(`${PONG_PACKET}probe`);
        // The client upgrades only once its waiting request has ended.
        return socket.connection.later(() => this.poll?.endPollWith(NOOP_PACKET));
      },
    };
  }

  #schedulePing(settings: Omit<EngineSettings, 'sendsHeartbeats'>): void {
    setTimeout(() => {
      if (!this.transport.isOpen) return;
      this.#hasAnsweredPing = false;
      this.ping();
      setTimeout(() => {
        if (!this.#hasAnsweredPing) this.close('ping timeout');
      }, settings.pingTimeout);
      this.#schedulePing(settings);
    }, settings.pingInterval);
  }

  #upgradeTo(socket: Transport): void {
    const { poll, transport: polling } = this;
    if (!poll || !polling.isOpen) return socket.close(NO_STATUS);
    poll.connection.inbox.deliverAll();
    polling.session = undefined;
    socket.session = this;
    this.transport = socket;
    for (const data of poll.takeUndelivered()) socket.write(data);
    polling.close(NO_STATUS);
  }
}
