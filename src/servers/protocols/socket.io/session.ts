// https://socket.io/docs/v4/socket-io-protocol/
import { Decoder, Encoder, PacketType, type Packet } from 'socket.io-parser';
import type { Global } from '../../../base/global.js';
import type { JsonObject } from '../../../base/json.js';
import { preview } from '../../../base/preview.js';
import { whenReady } from '../../../base/thenable.js';
import { nodeBuffer } from '../../../platform/node/client/frames.js';
import type { Address } from '../../../network/address.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import type { Handler } from '../shared/calls.js';
import { previewArguments, type ServerCore } from '../shared/server-core.js';
import { Malformed } from '../shared/malformed.js';
import { joinPending } from '../shared/peer.js';
import { headersOf, queryOf } from '../shared/url-parts.js';
import { refusalOf, type Verdict } from '../shared/verdict.js';
import type { Engine, EngineUser } from './engine.js';
import { Member, type Link } from './server-socket.js';
import type { Namespace } from './namespace.js';
import type { SocketIoClient } from './types.js';

/** Where a client that asks for a namespace belongs. */
export interface Destination {
  /** The namespace itself, and the server's own members if they speak to it. */
  readonly namespaces: Namespace[];
  authorize(auth: JsonObject): Verdict;
}

export interface SessionHost {
  readonly host: ServerCore;
  newId(): string;
  /** Nothing for a namespace that no server has. */
  destinationOf(namespace: string, address: Address): Destination | undefined;
}

/** The namespaces that one engine's client has joined. */
export class SocketIoSession implements EngineUser {
  readonly #engine: Engine;
  readonly #server: SessionHost;
  readonly #members = new Map<string, Member>();
  readonly #encoder = new Encoder();
  readonly #decoder = new Decoder();
  readonly #awaitedAcks = new Map<number, Handler>();
  #decoded: Packet | undefined;
  #nextAck = 0;

  constructor(engine: Engine, server: SessionHost) {
    this.#engine = engine;
    this.#server = server;
    this.#decoder.on('decoded', (packet) => (this.#decoded = packet));
  }

  read(data: string | Uint8Array): unknown {
    try {
      this.#decoder.add(typeof data === 'string' ? data : asOnTheRealServer(data));
    } catch (error) {
      throw new Malformed((error as Error).message);
    }
    const packet = this.#decoded;
    this.#decoded = undefined;
    return packet && this.#handle(packet);
  }

  closed(reason: string): unknown {
    return joinPending([...this.#members.keys()].map((nsp) => this.#leave(nsp, reason)));
  }

  #handle({ type, nsp, data, id }: Packet): unknown {
    if (type === PacketType.CONNECT) return this.#connect(nsp, data ?? {});
    if (type === PacketType.CONNECT_ERROR) throw new Malformed('only a server sends CONNECT_ERROR');
    if (data === undefined && type !== PacketType.DISCONNECT) {
      throw new Malformed('it has no payload');
    }
    const member = this.#members.get(nsp);
    // It crossed the server's disconnect.
    if (!member) return undefined;
    if (type === PacketType.DISCONNECT) return this.#leave(nsp, 'client namespace disconnect');
    if (type === PacketType.ACK) {
      const onAck = this.#awaitedAcks.get(id!);
      this.#awaitedAcks.delete(id!);
      return onAck?.(...data);
    }
    const [event, ...args] = data;
    this.#note(nsp, () => `event ${preview(event)} (${previewArguments(args)})`);
    let answered = false;
    const acknowledge = (...values: unknown[]): void => {
      if (!answered) this.#write({ type: PacketType.ACK, nsp, id, data: values });
      answered = true;
    };
    return member.dispatch(String(event), args, id === undefined ? undefined : acknowledge);
  }

  #connect(nsp: string, auth: JsonObject): unknown {
    const { first, peer } = this.#engine;
    const { address } = first.request;
    const destination = this.#server.destinationOf(nsp, address);
    if (!destination) {
      const message = 'Invalid namespace';
      this.#note(nsp, () => `connect, refused: ${message}`);
      return this.#write({ type: PacketType.CONNECT_ERROR, nsp, data: { message } });
    }
    const { namespaces, authorize } = destination;
    const headers = headersOf(first);
    const handshake = {
      auth,
      query: queryOf(address),
      headers,
      address: '127.0.0.1',
      url: address.pathname + address.search,
      issued: Date.now(),
      time: String(new Date()),
      secure: address.origin.startsWith('wss:'),
      xdomain: 'origin' in headers,
    };
    const member = new Member(this.#server.newId(), handshake, namespaces, this.#linkTo(nsp));
    let verdict = authorize(auth);
    for (const middleware of namespaces.flatMap((each) => each.middleware)) {
      const run = (earlier: unknown): unknown =>
        refusalOf(earlier) ?? pass(middleware, member.client);
      verdict = whenReady(verdict, run) as Verdict;
    }
    return peer.decide(verdict, (refusal) => {
      this.#note(nsp, () => (refusal ? `connect, refused: ${refusal.message}` : 'connect'));
      if (refusal) {
        const { message, data } = refusal as Error & { data?: unknown };
        return this.#write({ type: PacketType.CONNECT_ERROR, nsp, data: { message, data } });
      }
      if (!this.#engine.peer.isOpen) return undefined;
      void this.#leave(nsp, 'client namespace disconnect');
      this.#members.set(nsp, member);
      return member.enter(() =>
        this.#write({ type: PacketType.CONNECT, nsp, data: { sid: member.client.id } }),
      );
    });
  }

  #linkTo(nsp: string): Link {
    const engine = this.#engine;
    return {
      isOpen: () => engine.peer.isOpen,
      after: (value, next) => engine.peer.after(value, next),
      emit: (data, onAck) => {
        const id = onAck && this.#nextAck++;
        if (onAck) this.#awaitedAcks.set(id!, onAck);
        this.#write({ type: PacketType.EVENT, nsp, data, id });
      },
      disconnect: (close) => {
        for (const each of close ? [...this.#members.keys()] : [nsp]) {
          this.#write({ type: PacketType.DISCONNECT, nsp: each });
          void this.#leave(each, 'server namespace disconnect');
        }
        if (close) engine.close('forced server close');
      },
    };
  }

  #leave(nsp: string, reason: string): unknown {
    const member = this.#members.get(nsp);
    if (!member) return undefined;
    this.#members.delete(nsp);
    this.#note(nsp, () => `disconnect: ${reason}`);
    return member.exit(reason);
  }

  #note(nsp: string, describe: () => string): void {
    this.#server.host.note(() => (nsp === '/' ? describe() : `${describe()}, in ${nsp}`));
  }

  #write(packet: Packet): void {
    for (const part of this.#encoder.encode(packet) as MessageData[]) this.#engine.write(part);
  }
}

/** A Buffer, where there is such a class. */
function asOnTheRealServer(bytes: Uint8Array): Uint8Array {
  return ((globalThis as Partial<Global>).Buffer ?? nodeBuffer()?.Buffer)?.from(bytes) ?? bytes;
}

/** What a middleware decides: at once if it can, so that `flushServers()` covers it. */
function pass(middleware: Handler, client: SocketIoClient): Verdict {
  let verdict: Error | true | undefined;
  let settle: ((verdict: Error | true) => void) | undefined;
  // As on the real server, anything but a falsy value refuses.
  const result = middleware(client, (error?: Error & { data?: unknown }) => {
    const { message, data } = error || {};
    verdict = error ? Object.assign(new Error(), { message, data }) : true;
    settle?.(verdict);
  });
  return (
    verdict ??
    new Promise((resolve, reject) => {
      settle = resolve;
      Promise.resolve(result).catch(reject);
    })
  );
}
