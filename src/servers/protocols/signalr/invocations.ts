import { usageErrorIn } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json.js';
import { preview } from '../../../base/preview.js';
import type { Calls } from '../shared/calls.js';
import { Malformed } from '../shared/malformed.js';
import type { Transport } from '../shared/transport.js';
import { previewArguments } from '../shared/activity-log.js';
import type { ServerCore } from '../shared/server-core.js';
import { COMPLETION, INVOCATION, STREAM_ITEM } from './messages.js';

/** What the invocations of a client need from its hub. */
export interface InvocationContext {
  readonly core: ServerCore;
  readonly calls: Calls;
}

/** Runs the test's handlers for the hub methods that one client invokes, and sends their outcomes. */
export class Invocations {
  readonly #transport: Transport;
  readonly #context: InvocationContext;
  readonly #write: (message: JsonObject) => void;
  /** The invocation ids of the streams that are running. */
  readonly #streams = new Set<unknown>();
  /** The invocation ids of the streams that were cancelled, and whose handlers have not ended yet. */
  readonly #cancelled = new Set<unknown>();

  constructor(
    transport: Transport,
    context: InvocationContext,
    write: (message: JsonObject) => void,
  ) {
    this.#transport = transport;
    this.#context = context;
    this.#write = write;
  }

  /** Takes the message of a client's `send()`, `invoke()` or `stream()`. */
  start({ type, invocationId, target, arguments: args, streamIds }: JsonObject): unknown {
    if (typeof target !== 'string' || !Array.isArray(args)) {
      throw new Malformed('it lacks target or arguments');
    }
    if ((streamIds as unknown[] | undefined)?.length) {
      throw usageErrorIn(
        'serveSignalR()',
        `'${target}' got a stream, which this hub cannot read. Use serve().`,
      );
    }
    if (this.#streams.has(invocationId)) {
      const error = `Invocation ID '${invocationId}' is already in use.`;
      return this.#complete(invocationId, { error });
    }
    const { core, calls } = this.#context;
    core.log.add(() => `call ${preview(target)} (${previewArguments(args)})`);
    calls.record(target, args);
    const handler = calls.handlerOf(target);
    // A `send()` has no id, as it expects no answer.
    if (invocationId === undefined) return handler?.(...args);
    if (!handler) {
      const error = `Unknown hub method '${target}'. Add it with on().`;
      return this.#complete(invocationId, { error });
    }

    let returned: unknown;
    try {
      returned = handler(...args);
    } catch (error) {
      return this.#fail(invocationId, error);
    }
    return this.#transport.after(
      type === INVOCATION ? returned : this.#stream(invocationId, target, returned),
      (result) => this.#complete(invocationId, outcomeOf(target, result)),
      (error) => this.#fail(invocationId, error),
    );
  }

  /** Completes a stream at once, as ASP.NET Core does, even if its next item never comes. */
  cancelStream(invocationId: unknown): void {
    if (!this.#streams.delete(invocationId)) return;
    this.#cancelled.add(invocationId);
    this.#write({ type: COMPLETION, invocationId });
  }

  cancelAllStreams(): void {
    for (const invocationId of this.#streams) this.cancelStream(invocationId);
  }

  async #stream(invocationId: unknown, target: string, returned: unknown): Promise<void> {
    this.#streams.add(invocationId);
    try {
      const items = await returned;
      if (!isIterableObject(items)) {
        throw new Error(
          `The client attempted to invoke the non-streaming '${target}' method with a streaming invocation.`,
        );
      }
      for await (const item of items) {
        if (this.#cancelled.has(invocationId) || !this.#transport.isOpen) break;
        this.#transport.asServer(() => this.#write({ type: STREAM_ITEM, invocationId, item }));
      }
    } finally {
      this.#streams.delete(invocationId);
    }
  }

  #complete(invocationId: unknown, outcome: JsonObject): void {
    const wasCancelled = this.#cancelled.delete(invocationId);
    if (!wasCancelled) this.#write({ type: COMPLETION, invocationId, ...outcome });
  }

  #fail(invocationId: unknown, error: unknown): void {
    if (isFailedExpectation(error)) throw error;
    this.#complete(invocationId, { error: (error as Error | null)?.message || String(error) });
  }
}

/** A stream cannot be the result of an `invoke()`. A list can, and so can be given to either call. */
function outcomeOf(target: string, result: unknown): JsonObject {
  const isStream = isIterableObject(result) && (Symbol.asyncIterator in result || 'next' in result);
  if (!isStream) return { result };
  return {
    error: `The client attempted to invoke the streaming '${target}' method with a non-streaming invocation.`,
  };
}

/** A string is iterable too, but is one value and not a stream of characters. */
function isIterableObject(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** An `expect` of Jest's or Vitest's that fails in a handler must fail the test, not the invocation. */
function isFailedExpectation(error: unknown): boolean {
  return 'matcherResult' in Object(error) || (error as Error | null)?.name === 'AssertionError';
}
