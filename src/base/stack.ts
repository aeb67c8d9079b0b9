// Runners show the code at an error's first frame, which should be the user's line and not ours.

/**
 * Captures the `dist/` folder from a frame in one of this package's files. When the package is bundled
 * into one file with the user's code, nothing matches, and stacks are left as they are.
 */
const OWN_FOLDER = /([^\s(@]*[\\/]dist[\\/])(?:shared[\\/]core\.c?js|ws-double\.\w+\.js)/;
/** A line of a stack: `  at f (file:1:2)` in V8, or `f@file:1:2` in Firefox and Safari. */
const FRAME = /^\s+at |@.*:\d+:\d+$/;
const LINE_AND_COLUMN = /:\d+:\d+/;

/** The frames of an error that this package has made: its own at the top, and those from its caller on. */
export function splitFrames(error: Error): [own: string[], callers: string[]] {
  const frames = framesOf(error);
  const folder = OWN_FOLDER.exec(frames[0] ?? '')?.[1];
  if (!folder) return [[], frames];
  // A built-in such as `Array.map` has no line, and may lie between two frames of ours.
  const firstCaller = frames.findIndex(
    (frame) => !frame.includes(folder) && LINE_AND_COLUMN.test(frame),
  );
  if (firstCaller === -1) return [[], frames];
  return [frames.slice(0, firstCaller), frames.slice(firstCaller)];
}

function framesOf({ stack, message }: Error): string[] {
  const text = typeof stack === 'string' ? stack : '';
  // The message is skipped, because it may quote lines that look like frames.
  const start = message && text.includes(message) ? text.indexOf(message) + message.length : 0;
  const lines = text.slice(start).split('\n');
  return lines.filter((line) => FRAME.test(line));
}

/** Makes the error's stack begin at the line that called this package. */
export function fromCaller<E extends Error>(error: E): E {
  const [own] = splitFrames(error);
  if (own.length === 0) return error;
  const value = error.stack!.replace(`${own.join('\n')}\n`, '');
  return Object.defineProperty(error, 'stack', { value, writable: true, configurable: true });
}

/** Where this package's files are, if that can be told. */
export function ownFolder(): string | undefined {
  return OWN_FOLDER.exec(new Error().stack ?? '')?.[1];
}

/** Remembers the caller's line, for an error that may come in a later task. */
export function markCall(): Error {
  return new Error();
}

/**
 * Gives the error the stack that `markCall()` remembered. The user's line comes first, so that the
 * runner shows its code. Then come the function of ours that the line called, and the user's frames.
 */
export function atCall(mark: Error, error: Error): Error {
  const [own, callers] = splitFrames(mark);
  const call = own.length > 0 ? [callers[0], own.at(-1)] : [];
  error.stack = [`${error.name}: ${error.message}`, ...call, ...callers].join('\n');
  return error;
}
