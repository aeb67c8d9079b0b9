// What makes two points alike. Each trait is a number that is equal at points that share the trait.
import type { Channel } from '../../network/channel.js';
import { hashRoute } from '../run/coverage.js';
import type { Outcome } from '../run/plan.js';
import type { BranchPoint } from '../schedule/cursor.js';
import { addToHash, hashOf, hashText } from '../schedule/hash.js';
import type { Action, Point } from '../schedule/schedule.js';

export interface Traits {
  /** The endpoint of a connection or the method of a dependency. For other subjects, their type. */
  readonly route: number;
  /** Roughly what is going on there, such as "the answer to the handshake is on its way". */
  readonly phase: number;
  /** What is going on, such as "a ping is on its way to the server". Every heartbeat has the same. */
  readonly sort: number;
  /** The sort, with what has led up to it. */
  readonly detail: number;
  /** Tells apart the first few messages or calls of one sort in one instant, such as those of two users. */
  readonly occurrence: number;
  /** Which connection, server or device. */
  readonly subject: number;
  /** Which of the scenario's calls is letting time pass. */
  readonly call: number;
  /** The call, and how far it has got. The user acts just before its start and just after its end. */
  readonly stage: number;
  /** 1 if the run with no fault does not have the connection concerned, such as a replacement. Otherwise 0. */
  readonly isNewChannel: number;
  /** 1 for a connection while a `delay` holds a dependency's call, which a retry could overtake. Otherwise 0. */
  readonly isCallHeld: number;
  /** The order of magnitude of the time since the run's last choice. */
  readonly age: number;
  /** Of the choices that lead to the point: their kinds, their subjects, and the choices themselves. */
  readonly earlierKinds: number;
  readonly earlierSubjects: number;
  readonly earlierChoices: number;
}

/** The time between a call's first instant and its last has so many stages. */
const MIDDLE_STAGES = 3;
/** Each age lasts this many times as long as the one before. */
const AGE_FACTOR = 4;
const FIRST_AGE_MS = 250;
const MAX_OCCURRENCE = 2;

/** Reads the traits of the points of one run. */
export class TraitReader {
  /** The times of the first and the last point in each call. */
  readonly #callSpans: { first: number; last: number }[] = [];
  readonly #extraChannels: ReadonlySet<number>;
  readonly #occurrences = new Map<number, number>();
  readonly #lastChoiceTime: number;
  /** Until when the run's last choice holds a dependency's call. */
  readonly #callHeldUntil: number;
  readonly #earlierKinds: number;
  readonly #earlierSubjects: number;
  readonly #earlierChoices: number;

  constructor(run: Outcome, baseline: Outcome, delayMs: number) {
    const { schedule, faultPoints, returnPoints } = run.cursor;
    for (const { time, situation } of [...faultPoints, ...returnPoints]) {
      const span = (this.#callSpans[situation.callNumber] ??= { first: time, last: time });
      span.first = Math.min(span.first, time);
      span.last = Math.max(span.last, time);
    }
    this.#extraChannels = findExtraChannels(run, baseline);
    const last = schedule.at(-1);
    this.#lastChoiceTime = last?.time ?? 0;
    const holdsCall = last?.subjectType === 'dependency' && last.kind?.name === 'delay';
    this.#callHeldUntil = holdsCall ? last.time + delayMs : 0;
    this.#earlierKinds = hashOf(...schedule.map(hashKind));
    this.#earlierSubjects = hashOf(...schedule.map(hashSubject));
    const places = schedule.flatMap(({ time, turn }) => [time, turn]);
    this.#earlierChoices = hashOf(this.#earlierKinds, this.#earlierSubjects, ...places);
  }

  /** Must be called for the points in their order. */
  read(point: BranchPoint): Traits {
    const { callNumber, channelNumber } = point.situation;
    const { route, phase, sort, detail } = situationFor(point);
    const subject = hashSubject(point);
    const isCallHeld = point.subjectType === 'connection' && point.time < this.#callHeldUntil;
    return {
      route,
      phase,
      // Each held call makes a race of its own.
      sort: isCallHeld ? hashOf(phase, subject, this.#earlierChoices) : sort,
      detail,
      occurrence: this.#countOccurrence(point, subject),
      subject,
      call: callNumber,
      stage: hashOf(callNumber, this.#stageInCall(point)),
      isNewChannel: this.#extraChannels.has(channelNumber) ? 1 : 0,
      isCallHeld: isCallHeld ? 1 : 0,
      age: Math.ceil(
        Math.log1p((point.time - this.#lastChoiceTime) / FIRST_AGE_MS) / Math.log(AGE_FACTOR),
      ),
      earlierKinds: this.#earlierKinds,
      earlierSubjects: this.#earlierSubjects,
      earlierChoices: this.#earlierChoices,
    };
  }

  #countOccurrence({ subjectType, situation, time }: BranchPoint, subject: number): number {
    if (subjectType !== 'connection' && subjectType !== 'dependency') return 0;
    const key = hashOf(situation.sort, subject, time);
    const occurrence = this.#occurrences.get(key) ?? 0;
    this.#occurrences.set(key, Math.min(occurrence + 1, MAX_OCCURRENCE));
    return occurrence;
  }

  #stageInCall({ time, situation }: BranchPoint): number {
    const { first, last } = this.#callSpans[situation.callNumber]!;
    if (time === first) return 0;
    return 1 + Math.floor((MIDDLE_STAGES * (time - first)) / (last - first));
  }
}

/** A clock that is ahead leads elsewhere than one that is behind. Close codes and statuses mostly do not. */
function hashKind({ kind, variant }: Action): number {
  return hashText(`${kind?.name} ${typeof variant === 'string' ? variant : ''}`);
}

function hashSubject({ subjectType, subjectNumber, instance }: Point): number {
  return hashOf(hashText(subjectType), subjectNumber, instance);
}

/** The exact moment matters more to some subjects than to others, so each has its own idea of a sort. */
function situationFor({
  subjectType,
  series,
  situation,
}: BranchPoint): Pick<Traits, 'route' | 'phase' | 'sort' | 'detail'> {
  if (series === 'timer') {
    const sort = addToHash(situation.sort, hashText(series));
    return { ...situation, sort, detail: addToHash(sort, situation.detail) };
  }
  if (subjectType === 'connection' || subjectType === 'dependency') return situation;
  const type = hashText(subjectType);
  const route = addToHash(type, situation.route);
  const phase = addToHash(type, situation.phase);
  const sort = addToHash(type, situation.sort);
  const detail = addToHash(type, situation.detail);
  // A user's action can race with any one task, and a crash can come between any two events.
  if (subjectType === 'return') return { route, phase: sort, sort: detail, detail };
  if (subjectType === 'server' || subjectType === 'random') {
    return { route: type, phase, sort, detail };
  }
  return { route: type, phase: type, sort: phase, detail: sort };
}

/** The numbers of the connections that a run has beyond those that the baseline had opened by then. */
function findExtraChannels(run: Outcome, baseline: Outcome): Set<number> {
  const expected = baseline.channels.map((channel) => openingOf(channel, baseline));
  const extra = new Set<number>();
  run.channels.forEach((channel, index) => {
    const { route, time } = openingOf(channel, run);
    const match = expected.findIndex((each) => each.route === route && each.time <= time);
    if (match < 0) extra.add(index + 1);
    else expected.splice(match, 1);
  });
  return extra;
}

function openingOf(channel: Channel, { start }: Outcome): { route: number; time: number } {
  return { route: hashRoute(channel), time: channel.history.stampOf(0).time - start };
}
