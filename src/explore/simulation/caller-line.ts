import { ownFolder, splitFrames } from '../../base/stack.js';

/** The line that has called `entry`, or else this package. Node's own frames are passed over. */
export function callerLine(entry?: (...args: never[]) => unknown): string | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 40;
  const mark = new Error();
  if (entry) Error.captureStackTrace?.(mark, entry);
  Error.stackTraceLimit = stackTraceLimit;
  const folder = ownFolder();
  const isUserFrame = (frame: string): boolean =>
    !/[( ]node:|[\\/]node_modules[\\/]jsdom[\\/]/.test(frame) &&
    !(folder && frame.includes(folder));
  const frame = splitFrames(mark)
    .flat()
    .find((text) => /:\d+:\d+/.test(text) && isUserFrame(text));
  return frame?.replace(/^\s+at /, '');
}
