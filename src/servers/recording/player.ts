import { isBlob, readBlob, viewOf, type Bytes } from '../../base/bytes.js';
import { preview } from '../../base/preview.js';
import { Queue } from '../../base/queue.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../base/test-clock.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { Step } from '../../network/link/step.js';
import { refuse } from '../scripted/scripted-server.js';
import type { RecordedMessage, RecordedSocket } from './har/sockets.js';
import { keyOf, replaceIds, type Keyed } from './message-key.js';
import { describeNearest } from './nearest.js';

export interface PlayerSettings {
  readonly ids: ReadonlySet<string>;
  readonly timing: boolean;
  ignores(data: string | Uint8Array): boolean;
}

interface Expected {
  readonly index: number;
  readonly ids: Keyed['ids'];
}

const CALL = 'serveRecording()';

/** Plays one recorded socket on one connection. */
export class Player {
  readonly #connection: Connection;
  readonly #settings: PlayerSettings;
  readonly #recorded: RecordedSocket;
  readonly #messages: RecordedMessage[];
  readonly #played: Uint8Array;
  /** The sends that have not been made, by key and in order. */
  readonly #expected = new Map<string, Queue<Expected>>();
  readonly #liveIds = new Map<string, unknown>();
  readonly #recordedIds = new Map<string, unknown>();
  #reading: Promise<void> | undefined;
  /** All before this index has been played. */
  #next = 0;
  #waitedFor = -1;
  #cancel: Cancel | undefined;

  constructor(connection: Connection, recorded: RecordedSocket, settings: PlayerSettings) {
    this.#connection = connection;
    this.#settings = settings;
    this.#recorded = recorded;
    this.#messages = recorded.messages.filter(({ data }) => !settings.ignores(data));
    this.#played = new Uint8Array(this.#messages.length);
    this.#messages.forEach(({ type, data }, index) => {
      if (type !== 'sent') return;
      const { key, ids } = keyOf(data, settings.ids);
      for (const each of ids.length > 0 ? [key, JSON.stringify(ids) + key] : [key]) {
        if (!this.#expected.has(each)) this.#expected.set(each, new Queue());
        this.#expected.get(each)!.push({ index, ids });
      }
    });
  }

  get unplayed(): RecordedMessage[] {
    return this.#messages.filter((_, index) => !this.#played[index]);
  }

  answer(): void {
    const connection = this.#connection;
    const { status, protocol, extensions, end } = this.#recorded;
    if (status === 101) {
      const offered = connection.request.protocols;
      // A HAR with no headers does not say which, and a lone one may be a token that differs.
      const isLoose =
        protocol === undefined || (protocol !== '' && offered.length === 1 && !end?.fault);
      const headers = {
        'Sec-WebSocket-Protocol': (isLoose ? offered[0] : protocol) ?? '',
        'Sec-WebSocket-Extensions': connection.client.heartbeats ? '' : extensions,
      };
      connection.openHandshake.respondWith({ headers });
    } else if (status) refuse(connection, status);
    else if (end && !end.byApplication) connection.end({ by: 'network', fault: end.fault });
  }

  /** A Blob has to be read, and the messages after it wait for that. */
  take(data: MessageData): unknown {
    const toContent = (given: string | Bytes): string | Uint8Array =>
      typeof given === 'string' ? given : viewOf(given);
    if (!isBlob(data) && !this.#reading) return this.#match(toContent(data));
    const { scheduler, global } = this.#connection.network;
    const taken = scheduler
      .waitFor(Promise.all([isBlob(data) ? readBlob(data, global) : data, this.#reading]))
      .then(([content]) => scheduler.caller.asScript(() => this.#match(toContent(content))));
    const lift = (): void => void (this.#reading === reading && (this.#reading = undefined));
    const reading: Promise<void> = (this.#reading = taken.then(lift, lift));
    return taken;
  }

  /** Sends all that is due, up to the first send that has not been made. */
  advance(): void {
    const connection = this.#connection;
    const { end } = this.#recorded;
    for (; connection.canReceive && !this.#cancel; this.#next++) {
      const message = this.#messages[this.#next];
      if (message?.type === 'sent') {
        if (this.#played[this.#next]) continue;
        return;
      }
      if (!message) {
        if (end && !end.byApplication && this.#isDue(end.time)) {
          connection.end({ by: 'server', details: end.details, fault: end.fault });
        }
        return;
      }
      if (!this.#isDue(message.time)) return;
      this.#played[this.#next] = 1;
      passMessage(connection, this.#withLiveIds(message.data));
    }
  }

  /** The application has begun to close. */
  answerClose(): void {
    const { end } = this.#recorded;
    // The server's answer is part of the recording, if it was not the usual echo.
    if (end?.byApplication && (end.fault || !end.details.wasClean)) {
      this.#connection.end({ by: 'server', details: end.details, fault: end.fault });
    } else this.#connection.end({ by: 'server' });
  }

  stop(): void {
    this.#cancel?.();
  }

  #match(data: string | Uint8Array): void {
    if (this.#settings.ignores(data)) return;
    const { key, ids } = keyOf(data, this.#settings.ids);
    // Of sends that differ only in their ids, first the one about what an earlier send began.
    const known = ids.map(([field, live]) => [
      field,
      this.#recordedIds.get(JSON.stringify([field, live])),
    ]);
    const match = this.#shift(JSON.stringify(known) + key) ?? this.#shift(key);
    if (!match && data.length === 0 && this.#recorded.omitsEmpty) return;
    if (!match) throw this.#unexpected(data, this.#expected.has(key));
    this.#played[match.index] = 1;
    match.ids.forEach(([field, value], at) => {
      const live = ids[at]![1];
      this.#recordedIds.set(JSON.stringify([field, live]), value);
      // An answer may have it under another of the fields.
      for (const name of [field, '']) this.#liveIds.set(JSON.stringify([name, value]), live);
    });
    this.advance();
  }

  #shift(key: string): Expected | undefined {
    const queue = this.#expected.get(key);
    while (queue?.size && this.#played[queue.at(0)!.index]) queue.shift();
    return queue?.shift();
  }

  /** If it is not, it goes on when it is. */
  #isDue(time: number): boolean {
    const gap = Math.round(
      time - (this.#messages[this.#next - 1]?.time ?? this.#recorded.startTime),
    );
    if (!this.#settings.timing || !(gap > 0) || this.#waitedFor === this.#next) return true;
    this.#waitedFor = this.#next;
    this.#cancel = afterDelayOnTestClock(gap, () => {
      this.#cancel = undefined;
      // At once: a fake clock runs on with no task between its timers.
      const { link, network } = this.#connection;
      network.scheduler.runNow(new Step(link, () => this.advance()));
    });
    return false;
  }

  #withLiveIds(data: string | Uint8Array): string | Uint8Array {
    if (typeof data !== 'string' || this.#liveIds.size === 0) return data;
    const find = (field: string, value: unknown): unknown =>
      this.#liveIds.get(JSON.stringify([field, value]));
    return replaceIds(
      data,
      this.#settings.ids,
      (field, value) => find(field, value) ?? find('', value),
    );
  }

  #unexpected(data: string | Uint8Array, isRepeat: boolean): Error {
    const sends = (list: RecordedMessage[]): RecordedMessage['data'][] =>
      list.filter(({ type }) => type === 'sent').map((it) => it.data);
    const left = sends(this.unplayed);
    const nearest = isRepeat
      ? 'The recording has it, but fewer times.'
      : describeNearest(data, left.length > 0 ? left : sends(this.#messages), this.#settings.ids);
    return this.#connection.usageError(
      CALL,
      `the application sent a message that is not in the recording.\nSent:     ${preview(data)}\n${nearest}\n` +
        "For a field that differs from run to run, use the option 'ids', and for heartbeats 'ignore'. Or else record again.",
    );
  }
}
