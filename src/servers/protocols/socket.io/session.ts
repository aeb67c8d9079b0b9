// https://socket.io/docs/v4/socket-io-protocol/
import type { Packet } from 'socket.io-parser';
import type { Global } from '../../../base/global.js';
import type { JsonObject } from '../../../base/json.js';
import { preview } from '../../../base/preview.js';
import { nodeBuffer } from '../../../platform/node/client/frames.js';
import type { Address } from '../../../network/address.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import type { Handler } from '../shared/call-types.js';
import { joinPending } from '../shared/join-pending.js';
import { Malformed } from '../shared/malformed.js';
import { previewArguments } from '../shared/activity-log.js';
import type { ServerCore } from '../shared/server-core.js';
import type { AuthorizeResult } from '../shared/authorization.js';
import type { Engine, EngineUser } from './engine.js';
import { describeHandshake } from './handshake.js';
import { runMiddleware } from './middleware.js';
import type { Namespace } from './namespace.js';
import { socketIoParser } from './parsers.js';
import { ServerSocket, type SocketContext } from './server-socket.js';

const { PacketType } = socketIoParser;

/** Where a client that asks for a namespace belongs. */
export interface Destination {
  /** The namespace of that name, and the server's default namespace if that stands for it too. */
  readonly namespaces: Namespace[];
  authorize(auth: JsonObject): AuthorizeResult;
}

/** What a session needs from its server. */
export interface SessionContext {
  readonly core: ServerCore;
  newId(): string;
  /** Returns nothing for a namespace that no server has. */
  destinationOf(namespace: string, address: Address): Destination | undefined;
}

/** Reads and writes the packets of one client, which may be in several namespaces. */
export class SocketIoSession implements EngineUser {
  readonly #engine: Engine;
  readonly #context: SessionContext;
  /** The client's sockets, by the names of their namespaces. A packet calls that name `nsp`. */
  readonly #sockets = new Map<string, ServerSocket>();
  readonly #encoder = new socketIoParser.Encoder();
  readonly #decoder = new socketIoParser.Decoder();
  readonly #awaitedAcks = new Map<number, Handler>();
  /** The packet that the decoder has just finished. One with binary data takes several messages. */
  #decoded: Packet | undefined;
  #nextAckId = 0;

  constructor(engine: Engine, context: SessionContext) {
    this.#engine = engine;
    this.#context = context;
    this.#decoder.on('decoded', (packet) => {
      this.#decoded = packet;
    });
  }

  read(data: string | Uint8Array): unknown {
    try {
      this.#decoder.add(typeof data === 'string' ? data : toBuffer(data));
    } catch (error) {
      throw new Malformed((error as Error).message);
    }
    const packet = this.#decoded;
    this.#decoded = undefined;
    return packet && this.#handle(packet);
  }

  closed(reason: string): unknown {
    return joinPending([...this.#sockets.keys()].map((nsp) => this.#leave(nsp, reason)));
  }

  #handle({ type, nsp, data, id }: Packet): unknown {
    if (type === PacketType.CONNECT) return this.#connect(nsp, data ?? {});
    if (type === PacketType.CONNECT_ERROR) throw new Malformed('only a server sends CONNECT_ERROR');
    if (data === undefined && type !== PacketType.DISCONNECT) {
      throw new Malformed('it has no payload');
    }
    const socket = this.#sockets.get(nsp);
    // The client may have sent this packet before it learnt that the server had disconnected it.
    if (!socket) return undefined;
    if (type === PacketType.DISCONNECT) return this.#leave(nsp, 'client namespace disconnect');
    if (type === PacketType.ACK) {
      const onAck = this.#awaitedAcks.get(id!);
      this.#awaitedAcks.delete(id!);
      return onAck?.(...data);
    }
    const [event, ...args] = data;
    this.#log(nsp, () => `event ${preview(event)} (${previewArguments(args)})`);
    const acknowledge = id === undefined ? undefined : this.#createAcknowledge(nsp, id);
    return socket.dispatch(String(event), args, acknowledge);
  }

  /** The callback that acknowledges an event. Only its first call counts. */
  #createAcknowledge(nsp: string, id: number): Handler {
    let isAnswered = false;
    return (...values) => {
      if (!isAnswered) this.#write({ type: PacketType.ACK, nsp, id, data: values });
      isAnswered = true;
    };
  }

  #connect(nsp: string, auth: JsonObject): unknown {
    const { firstConnection, transport } = this.#engine;
    const destination = this.#context.destinationOf(nsp, firstConnection.request.address);
    if (!destination) return this.#refuse(nsp, { message: 'Invalid namespace' });
    const { namespaces, authorize } = destination;
    const socket = new ServerSocket(
      this.#context.newId(),
      describeHandshake(firstConnection, auth),
      namespaces,
      this.#createSocketContext(nsp),
    );
    const authorized = authorize(auth);
    const middleware = namespaces.flatMap((each) => each.middleware);
    return transport.afterAuthorize(
      runMiddleware(authorized, middleware, socket.client),
      (refusal) => (refusal ? this.#refuse(nsp, refusal) : this.#accept(nsp, socket)),
    );
  }

  #refuse(nsp: string, { message, data }: { message: string; data?: unknown }): void {
    this.#log(nsp, () => `connect, refused: ${message}`);
    this.#write({ type: PacketType.CONNECT_ERROR, nsp, data: { message, data } });
  }

  #accept(nsp: string, socket: ServerSocket): unknown {
    this.#log(nsp, () => 'connect');
    if (!this.#engine.transport.isOpen) return undefined;
    // A client that connects to a namespace again leaves its earlier socket there.
    void this.#leave(nsp, 'client namespace disconnect');
    this.#sockets.set(nsp, socket);
    return socket.connect(() =>
      this.#write({ type: PacketType.CONNECT, nsp, data: { sid: socket.client.id } }),
    );
  }

  #createSocketContext(nsp: string): SocketContext {
    const engine = this.#engine;
    return {
      isOpen: () => engine.transport.isOpen,
      after: (value, next) => engine.transport.after(value, next),
      emit: ({ data, onAck }) => {
        const id = onAck ? this.#awaitAck(onAck) : undefined;
        this.#write({ type: PacketType.EVENT, nsp, data, id });
      },
      disconnect: (closesConnection) => {
        for (const each of closesConnection ? [...this.#sockets.keys()] : [nsp]) {
          this.#write({ type: PacketType.DISCONNECT, nsp: each });
          void this.#leave(each, 'server namespace disconnect');
        }
        if (closesConnection) engine.close('forced server close');
      },
    };
  }

  #awaitAck(onAck: Handler): number {
    const id = this.#nextAckId++;
    this.#awaitedAcks.set(id, onAck);
    return id;
  }

  #leave(nsp: string, reason: string): unknown {
    const socket = this.#sockets.get(nsp);
    if (!socket) return undefined;
    this.#sockets.delete(nsp);
    this.#log(nsp, () => `disconnect: ${reason}`);
    return socket.disconnected(reason);
  }

  #log(nsp: string, describe: () => string): void {
    this.#context.core.log.add(() => (nsp === '/' ? describe() : `${describe()}, in ${nsp}`));
  }

  #write(packet: Packet): void {
    for (const part of this.#encoder.encode(packet) as MessageData[]) this.#engine.write(part);
  }
}

/** The real server gives binary data as a Buffer, and so does this one where that class exists. */
function toBuffer(bytes: Uint8Array): Uint8Array {
  const bufferClass = (globalThis as Partial<Global>).Buffer ?? nodeBuffer()?.Buffer;
  return bufferClass?.from(bytes) ?? bytes;
}
