// A stored format: users keep these strings in their tests. See docs/explore.md before any change.
import { mistakeIn } from '../../base/errors.js';
import { preview } from '../../base/preview.js';

/** What the network can do to a connection. */
export type FaultKind = 'refuse' | 'drop' | 'close' | 'delay' | 'outage' | 'silence' | 'linger';

export const KINDS: readonly FaultKind[] = [
  'refuse',
  'drop',
  'close',
  'delay',
  'outage',
  'silence',
  'linger',
];

/** Where a run can go another way. */
export interface Place {
  /** Which connection, in the order made, or which call of `runUpTo()`. Counted from 1. */
  readonly subject: number;
  /** Virtual milliseconds since the run began. */
  readonly time: number;
  /** Which of that subject's places at that time, counted from 1. */
  readonly turn: number;
  /** For a point that version 1 did not have: which one after that turn, counted from 1. Else 0. */
  readonly extra: number;
}

/** A fault, or the early return of a `runUpTo()`. */
export interface Choice extends Place {
  readonly kind: FaultKind | 'return';
}

const NO_FAULT = 'none';
const CHOICE =
  /^([a-z]+):([cr])([1-9]\d{0,8})@(\d{1,15})ms#(0(?=\+)|[1-9]\d{0,8})(?:\+([1-9]\d{0,8}))?$/;
const MAX_CHOICES = 100;

export function writeSchedule(choices: readonly Choice[]): string {
  const parts = choices.map(
    ({ kind, subject, time, turn, extra }) =>
      `${kind}:${kind === 'return' ? 'r' : 'c'}${subject}@${time}ms#${turn}${extra ? `+${extra}` : ''}`,
  );
  return parts.join(',') || NO_FAULT;
}

export function readSchedule(text: string): Choice[] {
  const refuse = (problem: string): Error =>
    mistakeIn(
      'explore()',
      `the schedule ${preview(text)} is malformed: ${problem}. Paste it from a failure's message. ` +
        `It reads like 'drop:c1@100ms#2,refuse:c2@1100ms#1', or '${NO_FAULT}'.`,
      TypeError,
    );
  if (text.trim() === NO_FAULT) return [];
  const parts = text.split(',', MAX_CHOICES + 1);
  if (parts.length > MAX_CHOICES) throw refuse(`it has more than ${MAX_CHOICES} faults`);
  return parts.map((part) => {
    const [, kind, letter, subject, time, turn, extra] = CHOICE.exec(part.trim()) ?? [];
    if (!kind || (kind === 'return') !== (letter === 'r') || (letter === 'r' && extra)) {
      throw refuse(`${preview(part)} is no fault and no moment`);
    }
    if (kind !== 'return' && !KINDS.includes(kind as FaultKind)) {
      throw refuse(`'${kind}' is none of ${KINDS.join(', ')}`);
    }
    return {
      kind: kind as Choice['kind'],
      subject: Number(subject),
      time: Number(time),
      turn: Number(turn),
      extra: Number(extra ?? 0),
    };
  });
}
