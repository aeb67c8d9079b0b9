// A stored format: users keep these strings in their tests. See docs/explore.md before any change.
import { mistakeIn } from '../base/errors.js';
import { preview } from '../base/preview.js';

/** What the network can do to a connection. */
export type FaultKind = 'refuse' | 'drop' | 'close' | 'delay' | 'outage' | 'silence';

export const KINDS: readonly FaultKind[] = [
  'refuse',
  'drop',
  'close',
  'delay',
  'outage',
  'silence',
];

/** A moment at which a connection can fail. */
export interface Place {
  /** Counted from 1, in the order made. */
  readonly connection: number;
  /** Virtual milliseconds since the run began. */
  readonly time: number;
  /** Which of that connection's points at that time, counted from 1. */
  readonly turn: number;
}

export interface Fault extends Place {
  readonly kind: FaultKind;
}

const NO_FAULT = 'none';
const FAULT = /^([a-z]+):c([1-9]\d{0,8})@(\d{1,15})ms#([1-9]\d{0,8})$/;
const MAX_FAULTS = 100;

export function writeSchedule(faults: readonly Fault[]): string {
  const parts = faults.map((it) => `${it.kind}:c${it.connection}@${it.time}ms#${it.turn}`);
  return parts.join(',') || NO_FAULT;
}

export function readSchedule(text: string): Fault[] {
  const refuse = (problem: string): Error =>
    mistakeIn(
      'explore()',
      `the schedule ${preview(text)} is malformed: ${problem}. Paste it from a failure's message. ` +
        `It reads like 'drop:c1@100ms#2,refuse:c2@1100ms#1', or '${NO_FAULT}'.`,
      TypeError,
    );
  if (text.trim() === NO_FAULT) return [];
  const parts = text.split(',', MAX_FAULTS + 1);
  if (parts.length > MAX_FAULTS) throw refuse(`it has more than ${MAX_FAULTS} faults`);
  return parts.map((part) => {
    const [, kind, connection, time, turn] = FAULT.exec(part.trim()) ?? [];
    if (!kind) throw refuse(`${preview(part)} is no fault`);
    if (!KINDS.includes(kind as FaultKind)) {
      throw refuse(`'${kind}' is none of ${KINDS.join(', ')}`);
    }
    return {
      kind: kind as FaultKind,
      connection: Number(connection),
      time: Number(time),
      turn: Number(turn),
    };
  });
}
