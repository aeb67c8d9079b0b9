// scripted/ is the server that a test writes as hooks, with `serve()`. Its class, ScriptedServer, is also
// the base of the protocol servers, of recordings and of `serveApp()`.
import { A_FUNCTION, checkFields, checkValue } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import type { Connections } from '../../installation/connections.js';
import { A_CODEC, MessageCodec, toEmitted } from '../../network/connection/codec.js';
import type { Connection } from '../../network/connection/connection.js';
import { readMessage } from '../../network/connection/decoding.js';
import type { Codec, Match, Matched } from '../../network/connection/message-types.js';
import type {
  FakeWebSocket,
  MessageData,
  OpenHandshake,
} from '../../network/connection/public-types.js';
import { compilePattern, type UrlPattern } from '../../network/url-pattern.js';
import { AnswerRules } from './answer-rules.js';
import { ScriptedServer, type Script } from './scripted-server.js';

/**
 * What a server does. Each hook runs a moment after its cause. A hook that throws or rejects fails
 * the test.
 */
export interface ServerHooks<Sent = MessageData, Emitted = MessageData> {
  /** A codec for this server's connections. It overrides the option `codec` of `install()`. */
  codec?: Codec;
  /**
   * Decides on each handshake, in place of accepting it. If the hook gives no answer, the socket
   * stays CONNECTING.
   */
  handshake?(handshake: OpenHandshake, connection: FakeWebSocket<Sent, Emitted>): unknown;
  /** Runs when a socket has opened, after your application's `open` listeners. */
  open?(connection: FakeWebSocket<Sent, Emitted>): unknown;
  /** Runs for each message that your application sends, unless a rule of `answer()` matches it. */
  message?(data: Sent, connection: FakeWebSocket<Sent, Emitted>): unknown;
  /** Runs when a connection has closed, whichever side closed it. */
  close?(connection: FakeWebSocket<Sent, Emitted>): unknown;
}

/** A message, or a promise of one. `undefined` sends nothing. */
type Reply<Emitted> = ReplyMessage<Emitted> | PromiseLike<ReplyMessage<Emitted>>;

/** `Emitted` is split in two, since `unknown` would swallow the function that shares a union with it. */
type ReplyMessage<Emitted> = NonNullable<Emitted> | (Emitted & null) | MessageData | void;

/** A running scripted server. The type arguments are what the application sends, and what the server emits. */
export interface Server<Sent = MessageData, Emitted = MessageData> {
  /** A live view of the connections that this server took. */
  readonly connections: Connections<Sent, Emitted>;
  /**
   * Adds a rule: the server replies to each message that matches. The newest matching rule wins, and a
   * message that no rule matches goes to the hook `message`. Only a server of `serve()` takes rules.
   *
   * @param match An object with some of the message's fields, a string, a RegExp, bytes or a predicate.
   * @param reply A message, or a function that returns one or a promise of one. `undefined` sends nothing.
   * @example
   * server.answer({ type: 'login' }, ({ id }) => ({ id, result: 'ok' }));
   * server.answer('ping', 'pong');
   */
  answer<Given extends Match<Sent>, Message extends Sent = Matched<Sent, Given>>(
    match: Given,
    reply:
      | Reply<Emitted>
      | ((message: Message, connection: FakeWebSocket<Sent, Emitted>) => Reply<Emitted>),
  ): void;
  /**
   * Sends a message to each open connection. A socket whose handshake the server has not looked at
   * yet gets the message after `open`. With a codec, any value other than a string or bytes is
   * encoded.
   */
  broadcast(data: Emitted | MessageData): void;
  /** Drops its connections, and refuses new ones with 503 until `goOnline()`. */
  goOffline(): void;
  /** Takes connections again. */
  goOnline(): void;
  /** Takes no more sockets, and runs no more hooks. The open sockets stay open. */
  stop(): void;
}

/** Keeps a hook's annotation, as in `message(data: string)`, from deciding the server's type arguments. */
type NotInferred<Type> = [Type][Type extends unknown ? 0 : never];

const HOOK_RULES = {
  handshake: A_FUNCTION,
  open: A_FUNCTION,
  message: A_FUNCTION,
  close: A_FUNCTION,
  codec: A_CODEC,
};

/**
 * Starts a server for the matching sockets that are made from now on. With its codec, your test
 * works with values instead of text or bytes. The type arguments are what your application sends,
 * and what the server emits.
 *
 * @example
 * const server = serve<Sent, Emitted>('/api', { codec: 'json' });
 * server.answer({ type: 'login' }, ({ id }) => ({ id, result: 'ok' }));
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as JSON.parse() gives it
export function serve<Sent = any, Emitted = unknown>(
  pattern: UrlPattern,
  hooks: ServerHooks<Sent, Emitted> & { codec: Codec },
): Server<Sent, Emitted>;
/**
 * Starts a server for the matching sockets that are made from now on. The server accepts their
 * handshakes and answers their closes, and hooks make it do more. If several servers match a URL,
 * the newest takes the socket.
 *
 * If you gave `install()` a codec, the type arguments name what your application sends, and what
 * the server emits.
 *
 * @example
 * serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
 */
export function serve<Sent = MessageData, Emitted = MessageData>(
  pattern: UrlPattern,
  hooks?: ServerHooks<NotInferred<Sent>, NotInferred<Emitted>>,
): Server<Sent, Emitted>;
// `ReturnType<typeof serve>` reads the last signature, and would make type arguments unknown.
export function serve(pattern: UrlPattern, hooks?: ServerHooks): Server;
export function serve(
  pattern: UrlPattern,
  hooks: ServerHooks<unknown, unknown> = {},
): Server<unknown, unknown> {
  const matcher = compilePattern('serve()', pattern);
  if (hooks?.codec !== undefined) checkValue('serve()', "the option 'codec'", hooks.codec, A_CODEC);
  checkFields('serve()', 'hook', hooks, HOOK_RULES);

  const script = toScript(hooks, (connection) => rules.describeUnanswered(connection));
  const server = new ScriptedServer('serve()', matcher, script);
  const rules: AnswerRules = new AnswerRules(server, toMessageHook(hooks));
  return publicServer(server, (match, reply) => rules.add(match, reply));
}

const socketOf = (connection: Connection): FakeWebSocket => connection.client.socket;

/**
 * A script works on connections and raw data. The test's hooks get sockets and values. The hook
 * `message` is left out, since the rules of `answer()` come before it.
 */
function toScript(
  hooks: ServerHooks<unknown, unknown>,
  possibleCause: Script['possibleCause'],
): Script {
  return {
    possibleCause,
    codec: hooks.codec && new MessageCodec(hooks.codec),
    handshake:
      hooks.handshake &&
      ((connection) => hooks.handshake?.(connection.openHandshake, socketOf(connection))),
    open: hooks.open && ((connection) => hooks.open?.(socketOf(connection))),
    close: hooks.close && ((connection) => hooks.close?.(socketOf(connection))),
  };
}

function toMessageHook(hooks: ServerHooks<unknown, unknown>): Script['message'] {
  if (!hooks.message) return undefined;
  return (connection, data) => hooks.message?.(readMessage(connection, data), socketOf(connection));
}

function refuseRule(): never {
  const problem = 'this works only on a server made by serve().';
  const remedy = 'To script the replies, start serve() for the URL instead.';
  throw usageErrorIn('server.answer()', `${problem} ${remedy}`);
}

/** The members that the test gets of any server that is built on a ScriptedServer. */
export function publicServer(
  server: ScriptedServer,
  answer: Server['answer'] = refuseRule,
): Server {
  return {
    connections: server.connections,
    answer,
    broadcast: (message) => server.broadcast(toEmitted(message, () => 'broadcast()', server.codec)),
    goOffline: () => server.goOffline(),
    goOnline: () => server.goOnline(),
    stop: () => server.stop(),
  };
}
