// https://github.com/dotnet/aspnetcore/blob/main/src/SignalR/docs/specs/HubProtocol.md
import { usageErrorIn } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json.js';
import { preview } from '../../../base/preview.js';
import type { Calls } from '../shared/calls.js';
import { previewArguments, type ServerCore } from '../shared/server-core.js';
import { parseObject } from '../shared/json.js';
import { Malformed } from '../shared/malformed.js';
import { joinPending, type Peer, type Session } from '../shared/peer.js';
import { KeepAlive } from './keep-alive.js';
import type { SignalRCloseOptions } from './types.js';

const SEPARATOR = '\x1e';
const INVOCATION = 1;
const STREAM_ITEM = 2;
const COMPLETION = 3;
const STREAM_INVOCATION = 4;
const CANCEL_INVOCATION = 5;
const PING = 6;
const CLOSE = 7;

/** What a session needs from its hub. */
export interface HubHost {
  readonly host: ServerCore;
  readonly calls: Calls;
  /** After the client's handshake. Returns what to call at its end. */
  enter(session: SignalRSession, peer: Peer): () => void;
}

/** One client of the hub. */
export class SignalRSession implements Session {
  readonly keepAlive = new KeepAlive(() => this.#write({ type: PING }));
  readonly #peer: Peer;
  readonly #hub: HubHost;
  /** What cancels each stream. */
  readonly #streams = new Map<unknown, () => void>();
  readonly #cancelled = new Set<unknown>();
  #exit: (() => void) | undefined;
  readonly #awaited = new Map<unknown, (completion: JsonObject) => void>();
  #lastId = 0;

  constructor(peer: Peer, hub: HubHost) {
    this.#peer = peer;
    this.#hub = hub;
  }

  get isOpen(): boolean {
    return this.#peer.isOpen;
  }

  read(frame: string | Uint8Array): unknown {
    if (typeof frame !== 'string') {
      throw new Malformed('it is binary, and only the JSON protocol is served');
    }
    if (!frame.endsWith(SEPARATOR)) throw new Malformed('it does not end with the separator 0x1E');
    const records = frame.slice(0, -1).split(SEPARATOR).map(parseObject);
    return joinPending(records.map((record) => this.#handle(record)));
  }

  closed(): void {
    this.keepAlive.stop();
    this.#exit?.();
    for (const cancel of this.#streams.values()) cancel();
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

  close({ error, allowReconnect }: SignalRCloseOptions): void {
    this.#write({ type: CLOSE, error, allowReconnect });
    this.keepAlive.stop();
    this.#peer.hangUp(1000);
  }

  #handle(record: JsonObject): unknown {
    const { type, invocationId } = record;
    if (!this.#exit) {
      if (record.protocol !== 'json') {
        throw new Malformed("it is no handshake for the 'json' protocol");
      }
      this.#exit = this.#hub.enter(this, this.#peer);
      this.#hub.host.note(() => 'connect');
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
        return this.#streams.get(invocationId)?.();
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
      throw usageErrorIn(
        'serveSignalR()',
        `'${target}' got a stream, which this hub cannot read. Use serve().`,
      );
    }
    const { host, calls } = this.#hub;
    host.note(() => `call ${preview(target)} (${previewArguments(args)})`);
    calls.record(target, args);
    const handler = calls.handlerOf(target);
    if (invocationId === undefined) return handler?.(...args);

    const complete = (outcome: JsonObject): void => {
      if (!this.#cancelled.delete(invocationId)) {
        this.#write({ type: COMPLETION, invocationId, ...outcome });
      }
    };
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
      result =
        type === INVOCATION
          ? handler(...args)
          : this.#stream(invocationId, target, handler(...args));
    } catch (error) {
      return fail(error);
    }
    return this.#peer.after(result, succeed, fail);
  }

  async #stream(invocationId: unknown, target: string, result: unknown): Promise<void> {
    this.#streams.set(invocationId, () => {
      this.#cancelled.add(invocationId);
      this.#streams.delete(invocationId);
      // At once, as ASP.NET Core does, even if the next item never comes.
      this.#write({ type: COMPLETION, invocationId });
    });
    try {
      const items = Object(await result) as AsyncIterable<unknown>;
      if (!(Symbol.asyncIterator in items || Symbol.iterator in items)) {
        throw new Error(
          `The client attempted to invoke the non-streaming '${target}' method with a streaming invocation.`,
        );
      }
      for await (const item of items) {
        if (this.#cancelled.has(invocationId) || !this.#peer.isOpen) break;
        this.#peer.after(undefined, () => this.#write({ type: STREAM_ITEM, invocationId, item }));
      }
    } finally {
      this.#streams.delete(invocationId);
    }
  }

  #write(record: JsonObject): void {
    if (!this.#peer.isOpen) return;
    const frame = JSON.stringify(record) + SEPARATOR;
    this.keepAlive.restart();
    this.#peer.write(frame);
  }
}
