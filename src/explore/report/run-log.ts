import { previewValue } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import type { Sequence, Timestamp } from '../../network/history.js';
import type { ServerEnd } from '../../network/connection/ports.js';
import type { MessageData, TranscriptEntry } from '../../network/connection/public-types.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { Answer, Call } from '../faults/dependency.js';
import type { PendingTimer } from '../network.js';
import { nameOf, type Choice } from '../schedule/schedule.js';
import type { Note } from './timeline.js';

/** A fault that a run has had, or an early return. */
export interface Deed {
  readonly choice: Choice;
  readonly stamp: Timestamp;
  /** Such as "the device". Nothing for a connection, which has to wait for its transcript. */
  readonly subject?: string;
  readonly connection?: Connection;
}

const [MAX_LOST, MAX_VALUE] = [3, 60];

const describeCall = ({ name, args }: Call): string =>
  `${name}(${args.map((it) => previewValue(it, MAX_VALUE)).join(', ')})`;

/** What a report needs of one run, beside the transcripts. */
export class RunLog {
  readonly deeds: Deed[] = [];
  readonly notes: Note[] = [];
  /** What the last call of `network.timers()` gave. */
  timers: readonly PendingTimer[] = [];
  /** Whether it has left something out, as it does in a run that is not to be reported. */
  isAbridged = false;
  readonly #sequence: Sequence;
  readonly #isWhole: boolean;
  /** The connections that have had a fault, with their servers, if those listen for messages. */
  readonly #struck = new Map<Connection, ServerEnd<Connection>>();
  readonly #heard = new Set<object>();
  readonly #callNotes = new Map<Call, number>();

  constructor(sequence: Sequence, isWhole: boolean) {
    this.#sequence = sequence;
    this.#isWhole = isWhole;
  }

  note(text: string, connection?: Connection, kind: Note['kind'] = 'turn'): Timestamp {
    const stamp = this.#sequence.stamp();
    this.notes.push({ stamp, text, connection, kind });
    return stamp;
  }

  struck(choice: Choice, subject: string | undefined, connection?: Connection): void {
    if (connection) this.#strike(connection);
    const text = subject && choice.on !== 'd' ? `${nameOf(choice)}: ${subject}` : nameOf(choice);
    this.deeds.push({ choice, subject, connection, stamp: this.note(text, connection) });
  }

  returned(choice: Choice | undefined): void {
    const stamp = this.note('runUpTo() returned');
    if (choice) this.deeds.push({ choice, stamp });
  }

  /** What is on its way to the application is about to be lost. */
  loses(connection: Connection): void {
    this.#strike(connection);
    const lost = connection.link.deliveries.flatMap(
      ({ content }) => (content ?? []) as MessageData,
    );
    if (lost.length === 0 || connection.hasGivenUp || !this.#wants()) return;
    const isRequest = connection.client.kind === 'request';
    const shown = lost.slice(0, MAX_LOST).map((data) => previewMessage(connection, data));
    const more = lost.length > MAX_LOST ? ` and ${lost.length - MAX_LOST} more` : '';
    const what = isRequest ? "the server's answer" : shown.join(', ') + more;
    this.note(`lost on its way to the application: ${what}`, connection, 'aside');
  }

  /** The server is given what this entry tells of. */
  hears(connection: Connection, entry: TranscriptEntry, mayBeLate: boolean): void {
    if (this.#isWhole) this.#heard.add(entry);
    if (!mayBeLate || !this.#wants()) return;
    const { history, transcript, client } = connection;
    if (history.stampOf(transcript.lastIndexOf(entry)).time === Date.now()) return;
    const message =
      'data' in entry && client.kind !== 'request' && previewMessage(connection, entry.data);
    this.note(
      `the server heard ${message || ('data' in entry ? 'the request' : 'the close')}`,
      connection,
      'aside',
    );
  }

  /** Whether a fault has kept the server from hearing that. */
  isLost(connection: Connection, entry: TranscriptEntry): boolean {
    return this.#struck.has(connection) && !this.#heard.has(entry);
  }

  hasRealServer(connection: Connection): boolean {
    return !!this.#struck.get(connection)?.reset;
  }

  listed(timers: readonly PendingTimer[]): void {
    this.timers = timers;
    if (timers.length > 0) this.#wants();
  }

  nameCall(call: Call): string {
    const what = this.#wants() ? describeCall(call) : call.name;
    return call.isGoing ? `the call ${what}` : `the answer to ${what}`;
  }

  called(call: Call): void {
    if (!this.#wants()) return;
    this.#callNotes.set(call, this.notes.length);
    const orphaned = call.caller?.hasEnded ? ', whose caller has died' : '';
    this.note(describeCall(call) + orphaned, undefined, 'call');
  }

  /** On the call's own line, unless something has come between. */
  answered(call: Call, answer: Answer): void {
    if (!this.#wants()) return;
    const outcome =
      'error' in answer
        ? `rejected: ${previewValue((answer.error as Error | null)?.message ?? answer.error, MAX_VALUE)}`
        : `gave ${previewValue(answer.value, MAX_VALUE)}`;
    const at = this.#callNotes.get(call) ?? -1;
    const own = this.notes[at];
    if (own && own.stamp === this.#sequence.last && own.stamp.time === Date.now()) {
      this.notes[at] = { ...own, text: `${own.text} ${outcome}` };
    } else this.note(`${describeCall(call)} ${outcome}`, undefined, 'call');
  }

  #strike(connection: Connection): void {
    if (connection.server?.message && this.#wants()) {
      this.#struck.set(connection, connection.server);
    }
  }

  #wants(): boolean {
    this.isAbridged = !this.#isWhole;
    return this.#isWhole;
  }
}
