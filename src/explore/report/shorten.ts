import type { Line } from './timeline.js';

/** Of a longer timeline, the lines that are furthest from a fault, a reconnect and the end are left out. */
export const MAX_LINES = 28;
/** A line that is this near to one of those is kept even in a timeline that is then too long. */
const ALWAYS_KEPT_DISTANCE = 2;
/** So many lines are kept on each side of a fault, and as many of those of its own connection. */
const LINES_AROUND_FAULT = 3;
/** So many lines are kept before the failure, and as many of those that are no heartbeat. */
const LINES_BEFORE_FAILURE = 5;
/** Fewer lines than these are shown, since to leave them out would save next to nothing. */
const MIN_LINES_LEFT_OUT = 4;
/** What was said or called this near to a fault is kept wherever it comes again, as in a retry. */
const RETRY_DISTANCE = 3;
/** A message that comes at more times than these, as a heartbeat does, is the first to go. */
const MAX_OCCURRENCES = 2;

const isTurn = (line: Line): boolean => 'text' in line && line.kind === 'turn';
const withoutIds = (text: string): string => text.replace(/\d+/g, '');
const isMessage = (line: Line): boolean =>
  'entry' in line ? 'data' in line.entry : 'text' in line && line.kind === 'call';

/** Returns the lines to show. A number among them stands for so many lines that are left out. */
export function shorten(lines: Line[], textOf: (line: Line) => string): (Line | number)[] {
  if (lines.length <= MAX_LINES) return lines;
  const distances = distancesOf(lines, textOf);
  const within = (reach: number): (Line | number)[] =>
    leaveOut(lines, (at) => distances[at]! > reach);
  let reach = ALWAYS_KEPT_DISTANCE;
  while (within(reach + 1).length <= MAX_LINES) reach++;
  return within(reach);
}

/** Replaces each stretch of far lines with its length. */
function leaveOut(lines: Line[], isFar: (index: number) => boolean): (Line | number)[] {
  const result: (Line | number)[] = [];
  let start = 0;
  while (start < lines.length) {
    let end = start;
    while (end < lines.length && isFar(end)) end++;
    if (end - start >= MIN_LINES_LEFT_OUT) {
      result.push(end - start);
      start = end;
    } else {
      result.push(lines[start]!);
      start++;
    }
  }
  return result;
}

/** For each line, how far it is from anything important. The furthest lines are left out first. */
function distancesOf(lines: Line[], textOf: (line: Line) => string): number[] {
  const texts = lines.map((line) =>
    isMessage(line) ? textOf(line).replace(/\)(, whose| gave| rejected).*/, ')') : '',
  );
  const isRoutine = findRoutine(lines, texts);
  const retried = textsNearFaults(lines, texts);
  const essential = essentialIndexes(lines, isRoutine);
  return distancesToLandmarks(lines).map((distance, at) => {
    if (essential.has(at)) return 0;
    if (isRoutine[at]) return distance < ALWAYS_KEPT_DISTANCE ? distance : distance + MAX_LINES;
    const isRetry = texts[at] !== '' && retried.has(withoutIds(texts[at]!));
    return isRetry ? Math.min(distance, ALWAYS_KEPT_DISTANCE) : distance;
  });
}

/** The lines around each fault and before the failure, which are never left out. */
function essentialIndexes(lines: Line[], isRoutine: boolean[]): Set<number> {
  const all = [...lines.keys()];
  const beforeFailure = all.slice(0, -1);
  const essential = [
    ...beforeFailure.slice(-LINES_BEFORE_FAILURE),
    ...beforeFailure.filter((at) => !isRoutine[at]).slice(-LINES_BEFORE_FAILURE),
  ];
  for (const fault of beforeFailure.filter((at) => isTurn(lines[at]!))) {
    essential.push(...around(fault, all));
    const { channel } = lines[fault]!;
    if (!channel) continue;
    const ofSameChannel = all.filter((at) => lines[at]!.channel === channel);
    essential.push(...around(fault, ofSameChannel));
  }
  return new Set(essential);
}

function around(fault: number, indexes: number[]): number[] {
  const position = indexes.indexOf(fault);
  return indexes.slice(
    Math.max(position - LINES_AROUND_FAULT, 0),
    position + LINES_AROUND_FAULT + 1,
  );
}

function distancesToLandmarks(lines: Line[]): number[] {
  const firstTurn = lines.findIndex(isTurn);
  // A fault and an `open` keep more lines around them than the other landmarks.
  const distances = lines.map((line, at) => {
    const type = 'entry' in line && at > firstTurn && firstTurn >= 0 ? line.entry.type : '';
    if (isTurn(line) || type === 'open') return 0;
    const isLandmark =
      'text' in line ? line.kind === 'aside' : type === 'connect' || type === 'close';
    return isLandmark ? 1 : Math.min(at + ALWAYS_KEPT_DISTANCE + 1, lines.length - at);
  });
  for (let at = 1; at < lines.length; at++) {
    distances[at] = Math.min(distances[at]!, distances[at - 1]! + 1);
  }
  for (let at = lines.length - 2; at >= 0; at--) {
    distances[at] = Math.min(distances[at]!, distances[at + 1]! + 1);
  }
  return distances;
}

/** For each line, whether it comes again and again. `texts` has the text of each message and call. */
function findRoutine(lines: Line[], texts: string[]): boolean[] {
  const times = new Map<string, Set<number>>();
  texts.forEach((text, at) =>
    times.set(text, (times.get(text) ?? new Set()).add(lines[at]!.stamp.time)),
  );
  return texts.map((text, at) =>
    text ? times.get(text)!.size > MAX_OCCURRENCES : 'folded' in lines[at]!,
  );
}

function textsNearFaults(lines: Line[], texts: string[]): Set<string> {
  return new Set(
    lines.flatMap((line, at) =>
      isTurn(line) && at < lines.length - 1
        ? texts.slice(Math.max(at - RETRY_DISTANCE, 0), at + RETRY_DISTANCE).map(withoutIds)
        : [],
    ),
  );
}
