import { isBlob, readBlob, viewOf, type Bytes } from '../../base/bytes.js';
import { preview } from '../../base/preview.js';
import { Queue } from '../../base/queue.js';
import type { Cancel } from '../../base/real-clock.js';
import { afterDelayOnTestClock } from '../../base/test-clock.js';
import type { Connection } from '../../network/connection/connection.js';
import { passMessage } from '../../network/connection/messages.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { Step } from '../../network/link/step.js';
import type { RecordedMessage, RecordedSocket } from './har/sockets.js';
import { IdMap } from './id-map.js';
import { keyOf, type Id } from './message-key.js';
import { describeNearest } from './nearest.js';

export interface PlayerSettings {
  readonly ids: ReadonlySet<string>;
  readonly timing: boolean;
  ignores(data: string | Uint8Array): boolean;
}

/** A message that the recording has the application send. */
interface ExpectedSend {
  /** The message's place in the recording. */
  readonly index: number;
  readonly ids: Id[];
}

const CALL = 'serveRecording()';
const SWITCHING_PROTOCOLS = 101;

/**
 * Plays one recorded socket on one connection. The application may make its sends in any order. Each
 * of the server's messages is played once all the sends that were recorded before it have been made.
 */
export class Player {
  readonly #connection: Connection;
  readonly #settings: PlayerSettings;
  readonly #recorded: RecordedSocket;
  readonly #messages: RecordedMessage[];
  readonly #playedIndexes = new Set<number>();
  /** The recorded sends in order, by key. A send that has ids is also listed under `keyWithIds`. */
  readonly #expectedSends = new Map<string, Queue<ExpectedSend>>();
  readonly #idMap: IdMap;
  /** Settles when the last message that had to wait for a Blob has been matched. */
  #reading: Promise<void> | undefined;
  /** Every message before this index has been played. */
  #next = 0;
  /** The index of the last message whose recorded gap has been waited for. */
  #waitedFor = -1;
  #cancelGap: Cancel | undefined;

  constructor(connection: Connection, recorded: RecordedSocket, settings: PlayerSettings) {
    this.#connection = connection;
    this.#settings = settings;
    this.#recorded = recorded;
    this.#idMap = new IdMap(settings.ids);
    this.#messages = recorded.messages.filter(({ data }) => !settings.ignores(data));
    this.#messages.forEach(({ type, data }, index) => {
      if (type !== 'sent') return;
      const { key, ids } = keyOf(data, settings.ids);
      this.#expect(key, { index, ids });
      if (ids.length > 0) this.#expect(keyWithIds(key, ids), { index, ids });
    });
  }

  get unplayed(): RecordedMessage[] {
    return this.#messages.filter((_, index) => !this.#playedIndexes.has(index));
  }

  /** Answers the opening handshake as the recorded server did, which may be not at all. */
  answerHandshake(): void {
    const connection = this.#connection;
    const { status, extensions, end } = this.#recorded;
    if (status === SWITCHING_PROTOCOLS) {
      const headers = {
        'Sec-WebSocket-Protocol': this.#chooseProtocol(),
        // A Node client is told of no extension, because it would then compress its frames.
        'Sec-WebSocket-Extensions': connection.client.heartbeats ? '' : extensions,
      };
      connection.openHandshake.respondWith({ headers });
    } else if (status) {
      connection.refuse(status);
    } else if (end && !end.byApplication) {
      connection.drop(end.fault);
    }
  }

  /** Takes a message from the application. Returns a promise if it is a Blob, or has to wait behind one. */
  receive(data: MessageData): Promise<void> | undefined {
    if (!isBlob(data) && !this.#reading) {
      this.#match(toContent(data));
      return undefined;
    }
    const { scheduler, global } = this.#connection.network;
    const matched = scheduler
      .waitFor(Promise.all([isBlob(data) ? readBlob(data, global) : data, this.#reading]))
      .then(([content]) => scheduler.scripts.asScript(() => this.#match(toContent(content))));
    const finishReading = (): void => {
      if (this.#reading === reading) this.#reading = undefined;
    };
    const reading: Promise<void> = matched.then(finishReading, finishReading);
    this.#reading = reading;
    return matched;
  }

  /** Plays all that is due, up to the first send that the application has not made. */
  advance(): void {
    while (this.#connection.canReceive && !this.#cancelGap) {
      const message = this.#messages[this.#next];
      if (!message) {
        this.#playEnd();
        return;
      }
      if (message.type === 'sent') {
        if (!this.#playedIndexes.has(this.#next)) return;
      } else {
        if (this.#waitForGap(message.time)) return;
        this.#playedIndexes.add(this.#next);
        passMessage(this.#connection, this.#idMap.withLiveIds(message.data));
      }
      this.#next++;
    }
  }

  /** Answers a close that the application has begun. */
  answerClose(): void {
    const { end } = this.#recorded;
    // The server's answer is part of the recording, if it was not the usual echo.
    if (end?.byApplication && (end.fault || !end.details.wasClean)) {
      this.#connection.endByServer({ details: end.details, failure: end.fault });
    } else this.#connection.endByServer();
  }

  stop(): void {
    this.#cancelGap?.();
  }

  #chooseProtocol(): string {
    const { protocol, end } = this.#recorded;
    const offered = this.#connection.request.protocols;
    // A HAR with no headers does not say which subprotocol the server chose.
    if (protocol === undefined) return offered[0] ?? '';
    // A lone subprotocol may be a token, which differs from run to run.
    if (protocol !== '' && offered.length === 1 && !end?.fault) return offered[0]!;
    return protocol;
  }

  /** Ends the connection, if the recorded server or network did. */
  #playEnd(): void {
    const { end } = this.#recorded;
    if (!end || end.byApplication) return;
    if (this.#waitForGap(end.time)) return;
    this.#connection.endByServer({ details: end.details, failure: end.fault });
  }

  #expect(key: string, send: ExpectedSend): void {
    if (!this.#expectedSends.has(key)) this.#expectedSends.set(key, new Queue());
    this.#expectedSends.get(key)!.push(send);
  }

  /** Marks the recorded send that equals this live one as played, and plays what follows. Throws if none does. */
  #match(data: string | Uint8Array): void {
    if (this.#settings.ignores(data)) return;
    const { key, ids } = keyOf(data, this.#settings.ids);
    // Among sends that differ only in their ids, prefer the one whose ids an earlier send has paired.
    const recordedIds = ids.map((id) => this.#idMap.toRecorded(id));
    const match = this.#takeExpected(keyWithIds(key, recordedIds)) ?? this.#takeExpected(key);
    if (!match && data.length === 0 && this.#recorded.omitsEmpty) return;
    if (!match) throw this.#unexpectedSendError(data, this.#expectedSends.has(key));
    this.#playedIndexes.add(match.index);
    match.ids.forEach((recordedId, index) => this.#idMap.pair(recordedId, ids[index]!));
    this.advance();
  }

  #takeExpected(key: string): ExpectedSend | undefined {
    const queue = this.#expectedSends.get(key);
    // A send is in two queues, and may have been taken from the other one.
    while (queue?.size && this.#playedIndexes.has(queue.at(0)!.index)) queue.shift();
    return queue?.shift();
  }

  /**
   * With the option `timing`, starts to wait for the recorded gap before what comes at `timeMs`.
   * Returns whether there is a wait. Playing goes on by itself afterwards.
   */
  #waitForGap(timeMs: number): boolean {
    const previousMs = this.#messages[this.#next - 1]?.time ?? this.#recorded.startTime;
    const gapMs = Math.round(timeMs - previousMs);
    // The gap is NaN where the recording lacks a time.
    const hasGap = this.#settings.timing && gapMs > 0;
    if (!hasGap || this.#waitedFor === this.#next) return false;
    this.#waitedFor = this.#next;
    this.#cancelGap = afterDelayOnTestClock(gapMs, () => {
      this.#cancelGap = undefined;
      // The step runs at once, because a fake clock moves on with no task between its timers.
      const { link, network } = this.#connection;
      network.scheduler.runStep(new Step(link, () => this.advance()));
    });
    return true;
  }

  #unexpectedSendError(data: string | Uint8Array, isRepeat: boolean): Error {
    const unplayedSends = sendsIn(this.unplayed);
    const candidates = unplayedSends.length > 0 ? unplayedSends : sendsIn(this.#messages);
    const nearest = isRepeat
      ? 'The recording has it, but fewer times.'
      : describeNearest(data, candidates, this.#settings.ids);
    return this.#connection.usageError(
      CALL,
      `the application sent a message that is not in the recording.\nSent:     ${preview(data)}\n${nearest}\n` +
        "For a field that differs from run to run, use the option 'ids', and for heartbeats 'ignore'. Or else record again.",
    );
  }
}

/** A key that only messages with these very ids share. */
function keyWithIds(key: string, ids: Id[]): string {
  return JSON.stringify(ids) + key;
}

function toContent(data: string | Bytes): string | Uint8Array {
  return typeof data === 'string' ? data : viewOf(data);
}

function sendsIn(messages: RecordedMessage[]): (string | Uint8Array)[] {
  return messages.filter(({ type }) => type === 'sent').map(({ data }) => data);
}
