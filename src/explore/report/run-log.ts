import { previewValue } from '../../base/preview.js';
import type { Channel, ChannelEntry } from '../../network/channel.js';
import { isConnection, type Connection } from '../../network/connection/connection.js';
import type { MessageData } from '../../network/connection/public-types.js';
import { previewEmitted, previewMessage } from '../../network/connection/transcript-preview.js';
import type { Sequence, Timestamp } from '../../network/history.js';
import type { Answer, DependencyCall } from '../faults/dependency.js';
import type { Fault, PendingTimer } from '../network.js';
import { printAction } from '../schedule/schedule-text.js';
import type { Choice } from '../schedule/schedule.js';
import type { Note } from './timeline.js';

/** A fault that has happened in a run, or an early return. */
export interface AppliedChoice {
  readonly choice: Choice;
  readonly stamp: Timestamp;
  /** Such as "the device". A connection has none, as it is named later from its transcript. */
  readonly subjectName?: string;
  /** What has happened to the subject, such as "was dropped". An early return has none. */
  readonly description?: string;
  readonly channel?: Channel;
}

const MAX_LOST_MESSAGES_SHOWN = 3;
const MAX_VALUE_LENGTH = 60;

const showValue = (value: unknown): string => previewValue(value, MAX_VALUE_LENGTH);

function describeCall({ name, args }: DependencyCall): string {
  return `${name}(${args.map(showValue).join(', ')})`;
}

function describeAnswer(answer: Answer): string {
  if ('value' in answer) return `gave ${showValue(answer.value)}`;
  return `rejected: ${showValue((answer.error as Error | null)?.message ?? answer.error)}`;
}

function describeLost(connection: Connection, lost: readonly MessageData[]): string {
  const shown = lost
    .slice(0, MAX_LOST_MESSAGES_SHOWN)
    .map((data) => previewEmitted(connection, data));
  const more = lost.length > shown.length ? ` and ${lost.length - shown.length} more` : '';
  return shown.join(', ') + more;
}

function describeLateEntry(channel: Channel, entry: ChannelEntry): string {
  if (!('data' in entry)) return 'the close';
  if (!isConnection(channel)) return 'the request';
  return previewMessage(channel, entry.data);
}

/** What a report needs to know of one run, beside the transcripts. */
export class RunLog {
  readonly appliedChoices: AppliedChoice[] = [];
  /** The faults that the scenario has caused itself, each in words. */
  readonly requestedFaults: (Fault & { readonly text: string; readonly stamp: Timestamp })[] = [];
  /** Every fault, whether the schedule or the scenario has caused it. */
  readonly faults: Fault[] = [];
  readonly notes: Note[] = [];
  /** What the last call of `network.timers()` gave. */
  timers: readonly PendingTimer[] = [];
  /** Whether a detailed log of the same run would hold more. */
  isAbridged = false;
  readonly #sequence: Sequence;
  /** Details are slow to record, so only the run that is reported has them. */
  readonly #isDetailed: boolean;
  /** The channels that have had a fault, if their servers listen for messages: whether each server is real. */
  readonly #faulty = new Map<Channel, { hasRealServer: boolean }>();
  readonly #heardByServer = new Set<ChannelEntry>();
  /** For each call, the index of its note. */
  readonly #callNoteIndexes = new Map<DependencyCall, number>();

  constructor(sequence: Sequence, { isDetailed }: { isDetailed: boolean }) {
    this.#sequence = sequence;
    this.#isDetailed = isDetailed;
  }

  /** Adds a line to the timeline. */
  note(text: string, channel?: Channel, kind: Note['kind'] = 'turn'): Timestamp {
    const stamp = this.#sequence.stamp();
    this.notes.push({ stamp, text, channel, kind });
    return stamp;
  }

  recordFault(choice: Choice, details: Omit<AppliedChoice, 'choice' | 'stamp'>): void {
    const { subjectName, description, channel } = details;
    if (channel) this.#markFaulty(channel);
    const action = printAction(choice);
    const isUnnamedDevice = choice.subjectType === 'device' && choice.subjectNumber === 1;
    const showsSubject = subjectName && !isUnnamedDevice;
    const stamp = this.note(showsSubject ? `${action}: ${subjectName}` : action, channel);
    this.appliedChoices.push({ choice, stamp, subjectName, description, channel });
    this.faults.push({ kind: choice.kind!.name, at: choice.time });
  }

  recordRequestedFault(fault: Fault, text: string): void {
    this.requestedFaults.push({ ...fault, text, stamp: this.note(text) });
    this.faults.push(fault);
  }

  /** A `runUpTo()` returns: early if there is a choice, and otherwise at the end of its time. */
  recordReturn(choice: Choice | undefined): void {
    const stamp = this.note('runUpTo() returned');
    if (choice) this.appliedChoices.push({ choice, stamp });
  }

  /** What is on its way to the application is about to be lost. */
  recordLostDeliveries(channel: Channel): void {
    this.#markFaulty(channel);
    const lost = channel.link.deliveries.flatMap(({ content }) => (content ?? []) as MessageData);
    if (lost.length === 0 || channel.hasGivenUp || !this.#admitDetail()) return;
    const what = isConnection(channel) ? describeLost(channel, lost) : "the server's answer";
    this.note(`lost on its way to the application: ${what}`, channel, 'aside');
  }

  /** The server gets what the application did in this entry. A late arrival has a line of its own. */
  recordHeardByServer(channel: Channel, entry: ChannelEntry, mayBeLate: boolean): void {
    if (this.#isDetailed) this.#heardByServer.add(entry);
    if (!mayBeLate || !this.#admitDetail()) return;
    const { history } = channel;
    const sentAt = history.stampOf(history.entries.lastIndexOf(entry)).time;
    if (sentAt === this.#sequence.now()) return;
    this.note(`the server heard ${describeLateEntry(channel, entry)}`, channel, 'aside');
  }

  recordTimers(timers: readonly PendingTimer[]): void {
    this.timers = timers;
    // Only a detailed run knows the lines that set the timers.
    if (timers.length > 0 && !this.#isDetailed) this.isAbridged = true;
  }

  recordCall(call: DependencyCall): void {
    if (!this.#admitDetail()) return;
    this.#callNoteIndexes.set(call, this.notes.length);
    const orphaned = call.caller?.hasEnded ? ', whose caller has died' : '';
    this.note(describeCall(call) + orphaned, undefined, 'call');
  }

  /** The answer goes on its call's own line, unless something has come between them. */
  recordAnswer(call: DependencyCall, answer: Answer): void {
    if (!this.#admitDetail()) return;
    const result = describeAnswer(answer);
    const index = this.#callNoteIndexes.get(call) ?? -1;
    const callNote = this.notes[index];
    if (
      callNote &&
      callNote.stamp === this.#sequence.last &&
      callNote.stamp.time === this.#sequence.now()
    ) {
      this.notes[index] = { ...callNote, text: `${callNote.text} ${result}` };
    } else {
      this.note(`${describeCall(call)} ${result}`, undefined, 'call');
    }
  }

  /** Names a call, or its answer, as the subject of a fault. */
  describeCallInFlight(call: DependencyCall): string {
    const what = this.#admitDetail() ? describeCall(call) : call.name;
    return call.isOutbound ? `the call ${what}` : `the answer to ${what}`;
  }

  /** Whether a fault has kept the server from hearing this entry. */
  isLost(channel: Channel, entry: ChannelEntry): boolean {
    return this.#faulty.has(channel) && !this.#heardByServer.has(entry);
  }

  hasRealServer(channel: Channel): boolean {
    return !!this.#faulty.get(channel)?.hasRealServer;
  }

  #markFaulty(channel: Channel): void {
    const isListenedTo = !isConnection(channel) || channel.server?.message !== undefined;
    if (isListenedTo && this.#admitDetail()) {
      this.#faulty.set(channel, { hasRealServer: channel.hasRealServer });
    }
  }

  /** Returns whether to record a detail. If not, the log is marked as abridged. */
  #admitDetail(): boolean {
    if (!this.#isDetailed) this.isAbridged = true;
    return this.#isDetailed;
  }
}
