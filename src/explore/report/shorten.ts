import type { Line } from './timeline.js';

/** Of a longer timeline, the lines that are furthest from a fault, a reconnect and the end are left out. */
export const MAX_LINES = 28;
/** A line that is this near to one of those is always kept. */
const ALWAYS_KEPT_DISTANCE = 2;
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
  function within(reach: number): (Line | number)[] {
    const result: (Line | number)[] = [];
    const isNear = (at: number): boolean => (distances[at] ?? 0) <= reach;
    lines.forEach((line, at) => {
      // A single line takes no more room than the word that it is missing.
      if (isNear(at) || (isNear(at - 1) && isNear(at + 1))) result.push(line);
      else if (typeof result.at(-1) === 'number') result.push((result.pop() as number) + 1);
      else result.push(1);
    });
    return result;
  }
  let reach = ALWAYS_KEPT_DISTANCE;
  while (within(reach + 1).length <= MAX_LINES) reach++;
  return within(reach);
}

/** For each line, how far it is from anything important. The furthest lines are left out first. */
function distancesOf(lines: Line[], textOf: (line: Line) => string): number[] {
  return adjustForRepeats(distancesToLandmarks(lines), lines, textOf);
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

/** Moves heartbeats further away, and brings retries of what was said near a fault closer. */
function adjustForRepeats(
  distances: number[],
  lines: Line[],
  textOf: (line: Line) => string,
): number[] {
  const texts = lines.map((line) =>
    isMessage(line) ? textOf(line).replace(/\)(, whose| gave| rejected).*/, ')') : '',
  );
  const times = new Map<string, Set<number>>();
  texts.forEach((text, at) =>
    times.set(text, (times.get(text) ?? new Set()).add(lines[at]!.stamp.time)),
  );
  const textsNearFaults = new Set(
    lines.flatMap((line, at) =>
      isTurn(line) && at < lines.length - 1
        ? texts.slice(Math.max(at - RETRY_DISTANCE, 0), at + RETRY_DISTANCE).map(withoutIds)
        : [],
    ),
  );
  return distances.map((distance, at) => {
    const text = texts[at]!;
    const isRoutine = text ? times.get(text)!.size > MAX_OCCURRENCES : 'folded' in lines[at]!;
    if (isRoutine) return distance < ALWAYS_KEPT_DISTANCE ? distance : distance + MAX_LINES;
    return text && textsNearFaults.has(withoutIds(text))
      ? Math.min(distance, ALWAYS_KEPT_DISTANCE)
      : distance;
  });
}
