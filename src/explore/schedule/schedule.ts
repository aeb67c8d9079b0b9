// A stored format: users keep these strings in their tests. See docs/explore.md before any change.
import { usageErrorIn } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { KIND_NAMES, KINDS, type Subjects } from '../faults/kinds.js';
import type { Fault, Offer } from '../faults/enabled-faults.js';
import { VARIANT_RULES } from '../options.js';

/** Where a run can go another way. */
export interface Place {
  /** The subject of a fault, or `r` for a call of `runUpTo()`. */
  readonly on: keyof Subjects | 'r';
  /** Which of those, in the order made. Counted from 1. */
  readonly subject: number;
  /** Virtual milliseconds since the run began. */
  readonly time: number;
  /** Which of that subject's places at that time, counted from 1. */
  readonly turn: number;
  /** For a place that the first version of its subject did not have: which one after that turn. Else 0. */
  readonly extra: number;
}

/** A fault, or the early return of a `runUpTo()`. */
export interface Choice extends Place, Fault {}

export const RETURN: Offer = { kind: undefined, variant: undefined, number: 0, kindNumber: 0 };

const NO_FAULT = 'none';
const CHOICE =
  /^([a-z]+)(?:=(\w{1,8}))?:([a-z])([1-9]\d{0,8})@(\d{1,15})ms#(0(?=\+)|[1-9]\d{0,8})(?:\+([1-9]\d{0,8}))?$/;
const MAX_CHOICES = 100;

export const countFaults = (choices: readonly Fault[]): number =>
  choices.reduce((count, { kind }) => count + (kind ? 1 : 0), 0);

export function choose(
  { on, subject, time, turn, extra }: Place,
  { kind, variant }: Fault,
): Choice {
  return { on, subject, time, turn, extra, kind, variant };
}

/** As a schedule has it, such as `close=1001`. */
export function nameOf({ kind, variant }: Fault): string {
  if (!kind) return 'return';
  const isPlain = !kind.variants || ('plain' in kind.variants && kind.variants.plain === variant);
  return isPlain ? kind.name : `${kind.name}=${variant}`;
}

export function writeSchedule(choices: readonly Choice[]): string {
  const parts = choices.map(
    (it) =>
      `${nameOf(it)}:${it.on}${it.subject}@${it.time}ms#${it.turn}${it.extra ? `+${it.extra}` : ''}`,
  );
  return parts.join(',') || NO_FAULT;
}

export function readSchedule(text: string): Choice[] {
  const refuse = (problem: string): Error =>
    usageErrorIn(
      'explore()',
      `the schedule ${preview(text)} is malformed: ${problem}. Paste it from a failure's message. ` +
        `It reads like 'drop:c1@100ms#2,refuse:c2@1100ms#1', or '${NO_FAULT}'.`,
      TypeError,
    );
  if (text.trim() === NO_FAULT) return [];
  const parts = text.split(',', MAX_CHOICES + 1);
  if (parts.length > MAX_CHOICES) throw refuse(`it has more than ${MAX_CHOICES} faults`);
  return parts.map((part) => {
    const [, name, variant, on, ...numbers] = CHOICE.exec(part.trim()) ?? [];
    if (name && name !== 'return' && !KIND_NAMES.includes(name as never)) {
      throw refuse(`'${name}' is none of ${KIND_NAMES.join(', ')}`);
    }
    const fault = toFault(name, variant, on);
    if (!fault) throw refuse(`${preview(part)} is no fault and no moment`);
    const [subject, time, turn, extra] = numbers.map((it) => Number(it ?? 0));
    return choose({ on, subject, time, turn, extra } as Place, fault);
  });
}

function toFault(name?: string, written?: string, on?: string): Fault | undefined {
  if (name === 'return') return on === 'r' && !written ? RETURN : undefined;
  const kind = KINDS.find((it) => it.name === name && it.on === on);
  const { variants } = kind ?? {};
  if (!variants) return kind && !written ? { kind, variant: undefined } : undefined;
  if (!('plain' in variants)) {
    return variants.includes(written!) ? { kind, variant: written } : undefined;
  }
  const variant = Number(written ?? variants.plain);
  return VARIANT_RULES[variants.option][1]([variant]) ? { kind, variant } : undefined;
}
