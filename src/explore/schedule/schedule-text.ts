// A stored format: users keep these strings in their tests. See docs/explore.md before any change.
import { usageErrorIn } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { KIND_NAMES, KINDS, type FaultKind } from '../faults/kinds.js';
import { isFromOption, isValidVariant } from '../faults/variants.js';
import { EARLY_RETURN, type Action, type Choice, type Point, type Schedule } from './schedule.js';

const SUBJECT_LETTERS: Record<Point['subjectType'], string> = {
  connection: 'c',
  server: 's',
  device: 'd',
  dependency: 'x',
  random: 'm',
  return: 'r',
};

const EMPTY_SCHEDULE = 'none';
const RETURN_NAME = 'return';
const MAX_CHOICES = 100;

/** Matches `name=variant:<letter><number>@<time>ms#<turn>+<extra>`. Variant and extra are optional. */
const CHOICE =
  /^([a-z]+)(?:=(\w{1,8}))?:([a-z])([1-9]\d{0,8})@(\d{1,15})ms#(0(?=\+)|[1-9]\d{0,8})(?:\+([1-9]\d{0,8}))?$/;

export function printSchedule(schedule: Schedule): string {
  return schedule.map(printChoice).join(',') || EMPTY_SCHEDULE;
}

/** Such as `drop` or `close=1001`. */
export function printAction({ kind, variant }: Action): string {
  if (!kind) return RETURN_NAME;
  const { name, variants } = kind;
  const isImplied = !variants || (isFromOption(variants) && variants.implied === variant);
  return isImplied ? name : `${name}=${variant}`;
}

function printChoice(choice: Choice): string {
  const subject = `${SUBJECT_LETTERS[choice.subjectType]}${choice.subjectNumber}`;
  const extra = choice.extra ? `+${choice.extra}` : '';
  return `${printAction(choice)}:${subject}@${choice.time}ms#${choice.turn}${extra}`;
}

export function parseSchedule(text: string): Schedule {
  const malformed = (problem: string): Error =>
    usageErrorIn(
      'explore()',
      `the schedule ${preview(text)} is malformed: ${problem}. Paste it from a failure's message. ` +
        `It reads like 'drop:c1@100ms#2,refuse:c2@1100ms#1', or '${EMPTY_SCHEDULE}'.`,
      TypeError,
    );
  if (text.trim() === EMPTY_SCHEDULE) return [];
  const parts = text.split(',', MAX_CHOICES + 1);
  if (parts.length > MAX_CHOICES) throw malformed(`it has more than ${MAX_CHOICES} faults`);
  return parts.map((part) => parseChoice(part, malformed));
}

function parseChoice(text: string, malformed: (problem: string) => Error): Choice {
  const [, name, variant, letter, number, time, turn, extra] = CHOICE.exec(text.trim()) ?? [];
  if (name && name !== RETURN_NAME && !KIND_NAMES.includes(name as FaultKind)) {
    throw malformed(`'${name}' is none of ${KIND_NAMES.join(', ')}`);
  }
  const subjectTypes = Object.keys(SUBJECT_LETTERS) as Point['subjectType'][];
  const subjectType = subjectTypes.find((type) => SUBJECT_LETTERS[type] === letter);
  const action = subjectType && parseAction(name!, variant, subjectType);
  if (!action) throw malformed(`${preview(text)} is no fault and no moment`);
  return {
    subjectType,
    subjectNumber: Number(number),
    time: Number(time),
    turn: Number(turn),
    extra: Number(extra ?? 0),
    kind: action.kind,
    variant: action.variant,
  };
}

/** Returns nothing if that type of subject has no such action. */
function parseAction(
  name: string,
  variantText: string | undefined,
  subjectType: Point['subjectType'],
): Action | undefined {
  if (name === RETURN_NAME) {
    return subjectType === 'return' && !variantText ? EARLY_RETURN : undefined;
  }
  const kind = KINDS.find((each) => each.name === name && each.subjectType === subjectType);
  if (!kind) return undefined;
  const { variants } = kind;
  if (!variants) return variantText ? undefined : { kind, variant: undefined };
  const variant = isFromOption(variants) ? Number(variantText ?? variants.implied) : variantText;
  return isValidVariant(variants, variant) ? { kind, variant } : undefined;
}
