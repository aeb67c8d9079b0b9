import { isBytes, viewOf } from '../../../base/bytes.js';
import { fromBase64, toBase64 } from '../../../base/encodings.js';
import { usageErrorIn } from '../../../base/errors.js';
import { utf8Length } from '../../../base/text.js';
import { toHttpAddress } from '../../../network/address.js';
import type { Connection } from '../../../network/connection/connection.js';
import type { MessageData } from '../../../network/connection/public-types.js';
import type { HttpRequest } from '../../../platform/http/request.js';
import type { TextHandler } from '../../../platform/http/text-request.js';
import { NO_STATUS } from '../shared/close-codes.js';
import { LongPoll, type PollFormat } from '../shared/long-poll.js';
import type { ServerCore } from '../shared/server-core.js';
import type { Session, Transport } from '../shared/transport.js';
import { queryOf } from '../shared/url-parts.js';
import { CLOSE_PACKET, Engine, type EngineSettings, type EngineUser } from './engine.js';

const SEPARATOR = '\x1e';

const POLL_FORMAT: PollFormat = {
  encode: (messages) => messages.map(toPollingPacket).join(SEPARATOR),
  closeMessage: CLOSE_PACKET,
};

/** The Engine.IO sessions of one server, and its HTTP side. */
export class Engines {
  readonly all = new Map<string, Engine>();
  readonly #core: ServerCore;
  readonly #settings: EngineSettings;
  readonly #polls = new Map<string, LongPoll>();

  constructor(core: ServerCore, settings: EngineSettings) {
    this.#core = core;
    this.#settings = settings;
  }

  /** A session for a connection that has opened: a new engine, or the upgrade of one. */
  accept(
    transport: Transport,
    newId: () => string,
    createUser: (engine: Engine) => EngineUser,
  ): Session {
    const { EIO, sid: sidToUpgrade } = queryOf(transport.connection.request.address);
    if (EIO !== '4') {
      throw usageErrorIn(
        `serveSocketIo() on ${transport.url}`,
        'the URL has no EIO=4. Use socket.io-client 4, and a pattern that takes no other socket.',
      );
    }
    if (sidToUpgrade !== undefined) {
      const session = this.all.get(sidToUpgrade)?.probe(transport);
      if (session) return session;
      // The engine has ended while this socket was on its way.
      transport.close(NO_STATUS);
      return { read(): void {} };
    }
    const sid = newId();
    const engine = new Engine(transport, sid, this.#settings);
    const user = createUser(engine);
    this.all.set(sid, engine);
    if (engine.poll) this.#polls.set(sid, engine.poll);
    engine.begin({
      read: (data) => user.read(data),
      closed: (reason) => {
        this.all.delete(sid);
        return user.closed(reason);
      },
    });
    return engine;
  }

  /**
   * Keeps the answers back while a socket is on its way to take over. So a client has upgraded by its
   * `connect` event, and the test finds the session on the socket that `connections` shows.
   */
  expectUpgrade(connection: Connection): void {
    const engine = this.all.get(queryOf(connection.request.address).sid ?? '');
    const poll = engine?.poll;
    if (!poll) return;
    poll.isUpgrading = true;
    connection.history.observe(({ type }) => {
      if (type !== 'close' || engine.poll !== poll) return;
      const isRefusal = connection.response && connection.response.status !== 101;
      // Any other end is the network's or the server's, which polling would not outlive.
      if (isRefusal || connection.closedByApplication) poll.resume();
      else poll.connection.drop();
    });
  }

  /** The handler for a request of this server's polling, or nothing for any other request. */
  route(request: HttpRequest): TextHandler | undefined {
    const { address, method } = request;
    const { EIO, transport, sid } = queryOf(address);
    const asSocket = toHttpAddress(
      address.href.replace('transport=polling', 'transport=websocket'),
    );
    if (!EIO || transport !== 'polling' || !this.#core.serves(asSocket)) return undefined;

    return (exchange) => {
      const poll =
        sid === undefined ? new LongPoll(this.#core, request, POLL_FORMAT) : this.#polls.get(sid);
      if (!poll || poll.isOver) {
        return this.#core.http.answer(exchange, () => [400, 'Unknown session']);
      }
      if (method !== 'POST') return poll.poll(exchange);
      if (utf8Length(exchange.body) > this.#settings.maxPayload) {
        return this.#core.http.answer(exchange, () => [413, '']);
      }
      const messages = exchange.body.split(SEPARATOR).map(fromPollingPacket);
      return poll.post(exchange, messages, [200, 'ok']);
    };
  }
}

/** Polling carries text alone, so bytes go as a `b` and their base64. */
function toPollingPacket(data: MessageData): MessageData {
  return isBytes(data) ? `b${toBase64(viewOf(data))}` : data;
}

/** Text that is no valid base64 stays as it is, for the engine to show as malformed. */
function fromPollingPacket(packet: string): MessageData {
  if (!packet.startsWith('b')) return packet;
  return fromBase64(packet.slice(1)) ?? packet;
}
