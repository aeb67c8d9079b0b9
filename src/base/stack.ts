// Runners show the code at an error's first frame, which should be the user's line and not ours.

/** Bundled into one file with the user's code, this package cannot tell its frames from theirs. */
const OWN_FOLDER = /([^\s(@]*[\\/]dist[\\/])(?:shared[\\/]core\.c?js|ws-double\.\w+\.js)/;
const FRAME = /^\s+at |@.*:\d+:\d+$/;

/** The frames of an error that this package has made: its own at the top, and those from its caller on. */
export function splitFrames({ stack, message }: Error): [own: string[], callers: string[]] {
  const text = typeof stack === 'string' ? stack : '';
  const start = message && text.includes(message) ? text.indexOf(message) + message.length : 0;
  const frames = text
    .slice(start)
    .split('\n')
    .filter((line) => FRAME.test(line));
  const folder = OWN_FOLDER.exec(frames[0] ?? '')?.[1];
  // A built-in such as `Array.map` has no line, and may lie between two frames of ours.
  const isCaller = (frame: string): boolean => !frame.includes(folder!) && /:\d+:\d+/.test(frame);
  const count = folder ? Math.max(frames.findIndex(isCaller), 0) : 0;
  return [frames.slice(0, count), frames.slice(count)];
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

/** The user's line comes first, for the code frame; then the call that it made, and the way there. */
export function atCall(mark: Error, error: Error): Error {
  const [own, callers] = splitFrames(mark);
  const call = own.length > 0 ? [callers[0], own.at(-1)] : [];
  error.stack = [`${error.name}: ${error.message}`, ...call, ...callers].join('\n');
  return error;
}
