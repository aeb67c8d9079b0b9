// A stored format: users keep these strings in their tests. Read docs/reference/explore.md before any change.
import { usageErrorIn } from '../../base/errors.js';
import { preview } from '../../base/preview.js';
import { KIND_NAMES, KINDS, seriesOf, type Kind } from '../faults/kinds.js';
import type { Series } from '../faults/subjects.js';
import { isFromOption, isValidVariant } from '../faults/variants.js';
import { EARLY_RETURN, type Action, type Choice, type Point, type Schedule } from './schedule.js';

const SUBJECT_LETTERS: Record<Point['subjectType'], string> = {
  connection: 'c',
  server: 's',
  device: 'd',
  dependency: 'x',
  network: 'n',
  random: 'm',
  return: 'r',
};

const SERIES_LETTERS: Record<Series, string> = { main: '', timer: 't', start: 's' };

const EMPTY_SCHEDULE = 'none';
const RETURN_NAME = 'return';
const MAX_CHOICES = 100;

/** A choice reads `<action>:<subject>@<point>`, such as `close=1001:c2@1100ms#3+1`. */
const ACTION = /(?<name>[a-z]+(?:-[a-z]+)?)(?:=(?<variant>\w{1,10}))?/;
const SUBJECT = /(?<letter>[a-z])(?<number>[1-9]\d{0,8})(?:\.(?<instance>[1-9]\d{0,8}))?/;
const POINT =
  /(?<time>\d{1,15})ms#(?<series>[a-z]?)(?<turn>0(?=\+)|[1-9]\d{0,8})(?:\+(?<extra>[1-9]\d{0,8}))?/;
const CHOICE = /* @__PURE__ */ (() =>
  new RegExp(`^${ACTION.source}:${SUBJECT.source}@${POINT.source}$`))();

const notationOf = ({ notation, name }: Kind): string => notation ?? name;

function keyOf<Key extends string>(letters: Record<Key, string>, letter?: string): Key | undefined {
  return (Object.keys(letters) as Key[]).find((key) => letters[key] === letter);
}

export function printSchedule(schedule: Schedule): string {
  return schedule.map(printChoice).join(',') || EMPTY_SCHEDULE;
}

/** Such as `drop` or `close=1001`. */
export function printAction({ kind, variant }: Action): string {
  if (!kind) return RETURN_NAME;
  const { variants } = kind;
  const name = notationOf(kind);
  const isImplied = !variants || (isFromOption(variants) && variants.implied === variant);
  return isImplied ? name : `${name}=${variant}`;
}

function printChoice(choice: Choice): string {
  const instance = choice.instance > 1 ? `.${choice.instance}` : '';
  const subject = `${SUBJECT_LETTERS[choice.subjectType]}${choice.subjectNumber}${instance}`;
  const extra = choice.extra ? `+${choice.extra}` : '';
  const turn = `${SERIES_LETTERS[choice.series]}${choice.turn}${extra}`;
  return `${printAction(choice)}:${subject}@${choice.time}ms#${turn}`;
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
  const parts: Partial<Record<string, string>> = CHOICE.exec(text.trim())?.groups ?? {};
  const { name } = parts;
  if (name && name !== RETURN_NAME && !KINDS.some((kind) => notationOf(kind) === name)) {
    throw malformed(`'${name}' is none of ${KIND_NAMES.join(', ')}`);
  }
  const subjectType = keyOf(SUBJECT_LETTERS, parts.letter);
  const series = keyOf(SERIES_LETTERS, parts.series);
  const action = subjectType && parseAction(name!, parts.variant, subjectType);
  const fitsSubject = subjectType === 'server' || parts.instance === undefined;
  if (!action || !series || !seriesOf(action.kind).includes(series) || !fitsSubject) {
    throw malformed(`${preview(text)} is no fault and no moment`);
  }
  return {
    subjectType,
    subjectNumber: Number(parts.number),
    instance: Number(parts.instance ?? 1),
    series,
    time: Number(parts.time),
    turn: Number(parts.turn),
    extra: Number(parts.extra ?? 0),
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
  const kind = KINDS.find((each) => notationOf(each) === name && each.subjectType === subjectType);
  if (!kind) return undefined;
  const { variants } = kind;
  if (!variants) return variantText ? undefined : { kind, variant: undefined };
  const variant = isFromOption(variants) ? Number(variantText ?? variants.implied) : variantText;
  return isValidVariant(variants, variant) ? { kind, variant } : undefined;
}
