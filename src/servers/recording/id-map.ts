import { replaceIds, type Id } from './message-key.js';

/** Stands for every field, since an answer may carry a request's id under another name. */
const ANY_FIELD = '';

/** Pairs the ids in a recording with those that the application uses for the same things in this run. */
export class IdMap {
  readonly #idFields: ReadonlySet<string>;
  readonly #liveByRecorded = new Map<string, unknown>();
  readonly #recordedByLive = new Map<string, unknown>();

  constructor(idFields: ReadonlySet<string>) {
    this.#idFields = idFields;
  }

  pair(recorded: Id, live: Id): void {
    this.#recordedByLive.set(toKey(live.field, live.value), recorded.value);
    this.#liveByRecorded.set(toKey(recorded.field, recorded.value), live.value);
    this.#liveByRecorded.set(toKey(ANY_FIELD, recorded.value), live.value);
  }

  /** The recorded id for a live one. Its value is null if the two have not been paired. */
  toRecorded({ field, value }: Id): Id {
    return { field, value: this.#recordedByLive.get(toKey(field, value)) ?? null };
  }

  /** A recorded message, with the live value in place of each id that has been paired. */
  withLiveIds(data: string | Uint8Array): string | Uint8Array {
    if (typeof data !== 'string' || this.#liveByRecorded.size === 0) return data;
    return replaceIds(
      data,
      this.#idFields,
      ({ field, value }) =>
        this.#liveByRecorded.get(toKey(field, value)) ??
        this.#liveByRecorded.get(toKey(ANY_FIELD, value)),
    );
  }
}

function toKey(field: string, value: unknown): string {
  return JSON.stringify([field, value]);
}
