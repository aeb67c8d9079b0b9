import { usageErrorIn } from '../../../base/errors.js';

/** Real captures are a few MB. The limit applies to all of a recording's files together, once unzipped. */
export const MAX_HAR_BYTES = 256 * 2 ** 20;

export function badHar(problem: string): Error {
  return usageErrorIn('serveRecording()', problem);
}

export function tooLarge(): Error {
  return badHar(
    'the recording is over the limit of 256 MiB. Record less, or leave out the HTTP entries.',
  );
}
