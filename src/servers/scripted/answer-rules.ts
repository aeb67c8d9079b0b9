import { copyBytes, isBytes } from '../../base/bytes.js';
import { truncate } from '../../base/preview.js';
import { isThenable } from '../../base/thenable.js';
import { toEmitted } from '../../network/connection/codec.js';
import type { Connection } from '../../network/connection/connection.js';
import { readMessage } from '../../network/connection/decoding.js';
import { toMessageFilter, type MessageFilter } from '../../network/connection/matching.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { emit } from '../../network/connection/server-calls.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { ScriptedServer } from './scripted-server.js';

const CALL = 'server.answer()';
const NEEDS_CODEC = "To reply with a value, give serve() or install() a codec, such as 'json'.";
const MAX_UNANSWERED_SHOWN = 3;

interface Rule {
  readonly filter: MessageFilter;
  /** A message, a promise of one, or a function that returns either. */
  readonly reply: unknown;
}

type MessageHook = (connection: Connection, data: MessageData) => unknown;

/** The rules that `server.answer()` has given one server. */
export class AnswerRules {
  readonly #server: ScriptedServer;
  readonly #messageHook: MessageHook | undefined;
  /** Newest first. */
  readonly #rules: Rule[] = [];
  readonly #unanswered = new WeakMap<Connection, MessageData[]>();

  /** `messageHook` takes the messages that no rule matches. */
  constructor(server: ScriptedServer, messageHook: MessageHook | undefined) {
    this.#server = server;
    this.#messageHook = messageHook;
    if (messageHook) this.#listen();
  }

  add(match: unknown, reply: unknown): void {
    this.#server.checkRunning(CALL);
    const filter = toMessageFilter(CALL, match);
    this.#rules.unshift({ filter, reply: this.#prepare(reply) });
    if (this.#rules.length === 1 && !this.#messageHook) this.#listen();
  }

  /** For the report of a failed test: the messages on this connection that nothing has taken. */
  describeUnanswered(connection: Connection): string | undefined {
    const unanswered = this.#unanswered.get(connection);
    if (!unanswered) return undefined;
    const previews = new Set(unanswered.map((data) => previewMessage(connection, data)));
    const shown = [...previews].slice(-MAX_UNANSWERED_SHOWN);
    const others = previews.size > shown.length ? ` and ${previews.size - shown.length} more` : '';
    return (
      `The server left ${shown.join(', ')}${others} unanswered on ${truncate(connection.address.href)}: ` +
      'no rule of server.answer() matches. Add a rule, or give serve() a message() function.'
    );
  }

  #listen(): void {
    this.#server.listenForMessages((connection, data) => this.#handle(connection, data));
  }

  /** A fixed reply is encoded now, so that a mistake in it is thrown from the line that has made it. */
  #prepare(reply: unknown): unknown {
    if (reply === undefined || typeof reply === 'function' || isThenable(reply)) return reply;
    const data = toEmitted(reply, () => CALL, this.#server.codec, NEEDS_CODEC);
    return isBytes(data) ? copyBytes(data) : data;
  }

  #handle(connection: Connection, data: MessageData): unknown {
    const rule = this.#rules.find(({ filter }) => filter.accepts(connection, data));
    if (rule) return this.#reply(connection, data, rule);
    if (this.#messageHook) return this.#messageHook(connection, data);
    if (!this.#unanswered.has(connection)) this.#unanswered.set(connection, []);
    this.#unanswered.get(connection)!.push(data);
    return undefined;
  }

  /** Returns a promise only if the reply is one, so that `flushServers()` can send any other at once. */
  #reply(connection: Connection, data: MessageData, { reply }: Rule): Promise<void> | undefined {
    const message: unknown =
      typeof reply === 'function'
        ? reply(readMessage(connection, data), connection.client.socket)
        : reply;
    if (isThenable(message)) return this.#sendWhenReady(connection, message);
    this.#send(connection, message);
    return undefined;
  }

  async #sendWhenReady(connection: Connection, message: PromiseLike<unknown>): Promise<void> {
    this.#send(connection, await message);
  }

  #send(connection: Connection, message: unknown): void {
    if (message === undefined || this.#server.stopped) return;
    const describeCall = (): string => connection.describe(CALL);
    emit(connection, CALL, toEmitted(message, describeCall, connection.codec, NEEDS_CODEC));
  }
}
