// https://socket.io/docs/v4/socket-io-protocol/ over https://socket.io/docs/v4/engine-io-protocol/
import { decodePacket, encodePacket, type Packet as EnginePacket } from 'engine.io-parser';
import { Decoder, Encoder, PacketType, type Packet } from 'socket.io-parser';
import { mistakeIn } from '../../base/errors.js';
import { whenReady } from '../../base/thenable.js';
import type { MessageData } from '../../connection/public-types.js';
import type { Calls, Handler } from '../common/calls.js';
import { Malformed } from '../common/malformed.js';
import type { Peer, Session } from '../common/peer.js';
import type { Verdict } from '../common/verdict.js';

export interface SocketIoHost {
  readonly pingInterval: number;
  readonly pingTimeout: number;
  nextId(): string;
  authorize(auth: Record<string, unknown>, namespace: string): Verdict;
  callsOf(namespace: string): Calls;
}

/** One client's engine, and the namespaces that it has joined. */
export class SocketIoSession implements Session {
  readonly namespaces = new Set<string>();
  readonly #peer: Peer;
  readonly #host: SocketIoHost;
  readonly #encoder = new Encoder();
  readonly #decoder = new Decoder();
  readonly #awaitedAcks = new Map<number, Handler>();
  #decoded: Packet | undefined;
  #nextAck = 0;

  constructor(peer: Peer, host: SocketIoHost) {
    this.#peer = peer;
    this.#host = host;
    this.#decoder.on('decoded', (packet) => (this.#decoded = packet));
    if (!/[?&]EIO=4(&|$)/.test(peer.socket.url)) {
      throw mistakeIn(
        `serveSocketIo() on ${peer.socket.url}`,
        'the URL has no EIO=4. Use socket.io-client 4, and a pattern that takes no other socket.',
      );
    }
    const { pingInterval, pingTimeout } = host;
    const data = { sid: host.nextId(), upgrades: [], pingInterval, pingTimeout, maxPayload: 1e6 };
    this.#writeEngine({ type: 'open', data: JSON.stringify(data) });
  }

  read(frame: string | Uint8Array): unknown {
    // Over a WebSocket, the engine adds nothing to binary data.
    if (typeof frame !== 'string') return this.#decode(frame);
    const { type, data } = decodePacket(frame);
    if (type === 'message' && !data) throw new Malformed('it holds no Socket.IO packet');
    if (type === 'message') return this.#decode(data);
    if (type === 'close') return this.#peer.hangUp(1005);
    if (type === 'pong' || type === 'noop') return undefined;
    throw new Malformed('it is no Engine.IO packet that a client sends');
  }

  emit(nsp: string, data: unknown[], onAck?: Handler): void {
    const id = onAck && this.#nextAck++;
    if (onAck) this.#awaitedAcks.set(id!, onAck);
    this.#write({ type: PacketType.EVENT, nsp, data, id });
  }

  disconnect(nsp: string): void {
    this.namespaces.delete(nsp);
    this.#write({ type: PacketType.DISCONNECT, nsp });
  }

  ping(): void {
    this.#writeEngine({ type: 'ping' });
  }

  #decode(part: unknown): unknown {
    try {
      this.#decoder.add(part);
    } catch (error) {
      throw new Malformed((error as Error).message);
    }
    const packet = this.#decoded;
    this.#decoded = undefined;
    return packet && this.#handle(packet);
  }

  #handle({ type, nsp, data, id }: Packet): unknown {
    if (type === PacketType.CONNECT) return this.#connect(nsp, data ?? {});
    if (type === PacketType.CONNECT_ERROR) throw new Malformed('only a server sends CONNECT_ERROR');
    if (data === undefined && type !== PacketType.DISCONNECT) {
      throw new Malformed('it has no payload');
    }
    // It crossed the server's disconnect.
    if (!this.namespaces.has(nsp)) return undefined;
    if (type === PacketType.DISCONNECT) return this.namespaces.delete(nsp);
    if (type === PacketType.ACK) {
      const onAck = this.#awaitedAcks.get(id!);
      this.#awaitedAcks.delete(id!);
      return onAck?.(...data);
    }
    const [event, ...args] = data;
    const handler = this.#host.callsOf(nsp).record(String(event), args);
    if (!handler) return undefined;
    return whenReady(handler(...args), (value) => {
      if (id === undefined) return;
      this.#write({ type: PacketType.ACK, nsp, id, data: value === undefined ? [] : [value] });
    });
  }

  #connect(nsp: string, auth: Record<string, unknown>): unknown {
    return this.#peer.decide(this.#host.authorize(auth, nsp), (refusal) => {
      if (refusal) {
        const { message, data } = refusal as Error & { data?: unknown };
        return this.#write({ type: PacketType.CONNECT_ERROR, nsp, data: { message, data } });
      }
      this.namespaces.add(nsp);
      this.#write({ type: PacketType.CONNECT, nsp, data: { sid: this.#host.nextId() } });
    });
  }

  #write(packet: Packet): void {
    for (const part of this.#encoder.encode(packet) as MessageData[]) {
      if (typeof part === 'string') this.#writeEngine({ type: 'message', data: part });
      else this.#peer.write(part);
    }
  }

  #writeEngine(packet: EnginePacket): void {
    encodePacket(packet, true, (encoded) => this.#peer.write(encoded));
  }
}
