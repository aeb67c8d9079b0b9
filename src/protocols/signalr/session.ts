// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/HubProtocol.md
import { mistakeIn } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import { isThenable } from '../../base/thenable.js';
import type { Calls, Handler } from '../common/calls.js';
import { parseObject } from '../common/json.js';
import { Malformed } from '../common/malformed.js';
import type { Peer, Session } from '../common/peer.js';
import { KeepAlive } from './keep-alive.js';

const SEPARATOR = '\x1e';
const INVOCATION = 1;
const STREAM_ITEM = 2;
const COMPLETION = 3;
const STREAM_INVOCATION = 4;
const CANCEL_INVOCATION = 5;
const PING = 6;
const CLOSE = 7;

/** One client of the hub. */
export class SignalRSession implements Session {
  readonly keepAlive = new KeepAlive(() => this.#write({ type: PING }));
  isConnected = false;
  readonly #peer: Peer;
  readonly #calls: Calls;
  readonly #streams = new Set<unknown>();
  readonly #awaited = new Map<unknown, (completion: JsonObject) => void>();
  #lastId = 0;

  constructor(peer: Peer, calls: Calls) {
    this.#peer = peer;
    this.#calls = calls;
  }

  read(frame: string | Uint8Array): unknown {
    if (typeof frame !== 'string') {
      throw new Malformed('it is binary, and only the JSON protocol is served');
    }
    if (!frame.endsWith(SEPARATOR)) throw new Malformed('it does not end with the separator 0x1E');
    const records = frame.slice(0, -1).split(SEPARATOR).map(parseObject);
    const pending = records.map((record) => this.#handle(record)).filter(isThenable);
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  closed(): void {
    this.keepAlive.stop();
    for (const complete of this.#awaited.values()) {
      complete({ error: 'The connection closed first.' });
    }
  }

  /** With a callback, the client is asked for its result. */
  invoke(target: string, args: unknown[], complete?: (completion: JsonObject) => void): void {
    const invocationId = complete && `server-${++this.#lastId}`;
    if (complete) this.#awaited.set(invocationId, complete);
    this.#write({ type: INVOCATION, invocationId, target, arguments: args });
  }

  close(error?: string, allowReconnect?: boolean): void {
    this.#write({ type: CLOSE, error, allowReconnect });
    this.keepAlive.stop();
    this.#peer.hangUp(1000);
  }

  #handle(record: JsonObject): unknown {
    const { type, invocationId } = record;
    if (!this.isConnected) {
      if (record.protocol !== 'json') {
        throw new Malformed("it is no handshake for the 'json' protocol");
      }
      this.isConnected = true;
      return this.#write({});
    }
    switch (type) {
      case INVOCATION:
      case STREAM_INVOCATION:
        return this.#answer(record);
      case COMPLETION:
        this.#awaited.get(invocationId)?.(record);
        return this.#awaited.delete(invocationId);
      case CANCEL_INVOCATION:
        return this.#streams.delete(invocationId);
      case PING:
        // A hub need not answer. Doing so keeps a client with a short time-out of its own alive.
        return this.#write({ type: PING });
      case CLOSE:
        return this.#peer.hangUp(1000);
      default:
        throw new Malformed('its type is none that this hub takes');
    }
  }

  #answer({ type, invocationId, target, arguments: args, streamIds }: JsonObject): unknown {
    if (typeof target !== 'string' || !Array.isArray(args)) {
      throw new Malformed('it lacks target or arguments');
    }
    if ((streamIds as unknown[] | undefined)?.length) {
      throw mistakeIn(
        'serveSignalR()',
        `'${target}' got a stream, which this hub cannot read. Use serve().`,
      );
    }
    const handler = this.#calls.record(target, args);
    if (invocationId === undefined) return handler?.(...args);

    const complete = (outcome: JsonObject): void =>
      this.#write({ type: COMPLETION, invocationId, ...outcome });
    if (!handler) return complete({ error: `Unknown hub method '${target}'. Add it with on().` });
    const succeed = (result: unknown): void => complete({ result });
    const fail = (error: unknown): void => {
      // Jest's and Vitest's own errors are a failed expectation, and not the hub's answer.
      if ('matcherResult' in Object(error) || (error as Error | null)?.name === 'AssertionError') {
        throw error;
      }
      complete({ error: (error as Error | null)?.message || String(error) });
    };
    let result: unknown;
    try {
      result = type === INVOCATION ? handler(...args) : this.#stream(invocationId, handler, args);
    } catch (error) {
      return fail(error);
    }
    return isThenable(result) ? result.then(succeed, fail) : succeed(result);
  }

  async #stream(invocationId: unknown, handler: Handler, args: unknown[]): Promise<void> {
    this.#streams.add(invocationId);
    for await (const item of (await handler(...args)) as AsyncIterable<unknown>) {
      if (!this.#streams.has(invocationId) || !this.#peer.isOpen) break;
      this.#write({ type: STREAM_ITEM, invocationId, item });
    }
    this.#streams.delete(invocationId);
  }

  #write(record: JsonObject): void {
    if (!this.#peer.isOpen) return;
    const frame = JSON.stringify(record) + SEPARATOR;
    this.keepAlive.restart();
    this.#peer.write(frame);
  }
}
