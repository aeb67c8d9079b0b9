// From what the user gave to the parsed HAR: a path, bytes, text or the object.
import { isBytes, tagOf, viewOf } from '../../../base/bytes.js';
import { usageErrorIn } from '../../../base/errors.js';
import { nodeModule } from '../../../base/node-module.js';
import { truncate, preview } from '../../../base/preview.js';
import { Zip } from './zip.js';

/** Real captures are a few MB. It holds for the unzipped bytes too, all files together. */
const MAX_HAR_BYTES = 256 * 2 ** 20;

export interface HarFile {
  readonly root: unknown;
  /** The text of a file that the HAR names, as Playwright's do. */
  sideFile(name: string): string;
}

export function badHar(problem: string): Error {
  return usageErrorIn('serveRecording()', problem);
}

function tooLarge(): Error {
  return badHar(
    'the recording is over the limit of 256 MiB. Record less, or leave out the HTTP entries.',
  );
}

export function openHar(source: unknown): HarFile {
  if (isBytes(source)) return fromBytes(viewOf(source), noFolder);
  if (tagOf(source) === 'URL') return fromPath(source as URL);
  if (typeof source !== 'string') return { root: source, sideFile: noFolder };
  const isText =
    /^\s*([{<]|\[\s*[{\]"\d]|$)/.test(source) || source.length > 4096 || source.includes('\n');
  return isText ? { root: parse(source), sideFile: noFolder } : fromPath(source);
}

function noFolder(name: string): never {
  throw badHar(
    `its messages are in the file ${preview(name)} beside it. Give the HAR's path, or a .zip.`,
  );
}

function fromPath(given: string | URL): HarFile {
  const fs = nodeModule<typeof import('node:fs')>('node:fs');
  const path = nodeModule<typeof import('node:path')>('node:path');
  if (!fs || !path) {
    throw badHar(
      `${preview(String(given))} is no HAR, and only Node can read a path. Import or fetch the file, and give its content.`,
    );
  }
  let left = MAX_HAR_BYTES;
  function read(file: string, isAllowed?: (real: string) => boolean): [Uint8Array, string] {
    let problem = 'it is no regular file';
    try {
      const real = fs!.realpathSync(file);
      const stats = fs!.statSync(real);
      left -= stats.size;
      if (isAllowed?.(real) === false) problem = "it is outside the HAR's folder";
      else if (stats.isFile() && left >= 0) return [fs!.readFileSync(real), real];
    } catch (error) {
      problem =
        (error as NodeJS.ErrnoException).code === 'ENOENT'
          ? 'it is no HAR, and there is no such file'
          : String(error);
    }
    if (left < 0) throw tooLarge();
    throw badHar(
      `${preview(path!.resolve(file))} cannot be read: ${problem}. Give a HAR's path, with its side files in its folder.`,
    );
  }

  const isUrl = typeof given !== 'string' || given.startsWith('file:');
  const [bytes, real] = read(
    isUrl ? nodeModule<typeof import('node:url')>('node:url')!.fileURLToPath(String(given)) : given,
  );
  const folder = path.dirname(real);
  // By the real path, so that neither `..` nor a link leads out.
  const isInside = (file: string): boolean => {
    const way = path.relative(folder, file);
    return way.split(path.sep)[0] !== '..' && !path.isAbsolute(way);
  };
  return fromBytes(bytes, (name) => {
    const file = path.resolve(folder, name);
    if (!isInside(file)) {
      throw badHar(`the side file ${preview(name)} is outside the HAR's folder. Record it again.`);
    }
    return decodeText(read(file, isInside)[0]);
  });
}

function fromBytes(bytes: Uint8Array, sideFile: HarFile['sideFile']): HarFile {
  if (bytes.length > MAX_HAR_BYTES) throw tooLarge();
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw badHar('the file is compressed with gzip. Unpack it first.');
  }
  if (bytes[0] !== 0x50 || bytes[1] !== 0x4b) return { root: parse(decodeText(bytes)), sideFile };

  const zip = new Zip(bytes, MAX_HAR_BYTES, { bad: badHar, tooLarge });
  const name = zip.names.find((each) => /\.har$/i.test(each) && !each.startsWith('__MACOSX'));
  if (!name) {
    throw badHar(
      "the zip holds no .har file. Give one that Playwright's recordHar wrote, and not a trace.",
    );
  }
  const folder = name.replace(/[^/]*$/, '');
  return {
    root: parse(decodeText(zip.read(name))),
    sideFile: (side) => decodeText(zip.read(folder + side)),
  };
}

function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  // With no byte-order mark, JSON's first character tells: it is ASCII.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = 'utf-16be';
  const Decoder = nodeModule<typeof import('node:util')>('node:util')?.TextDecoder ?? TextDecoder;
  const decoder = new Decoder(encoding, { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch {
    try {
      // It passes as a part of a longer text only if it ends inside a character.
      return new Decoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      throw badHar('the file is no HAR: it is not text in UTF-8 or UTF-16. Save it as UTF-8.');
    }
  }
}

function parse(given: string): unknown {
  if (given.length > MAX_HAR_BYTES) throw tooLarge();
  const text = given.charCodeAt(0) === 0xfeff ? given.slice(1) : given;
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw badHar('the file is empty. Save the HAR again.');
    const { message } = error as Error;
    const position = Number(/position (\d+)/.exec(message)?.[1] ?? -1);
    const endsEarly =
      /unterminated|end of (JSON|data)/i.test(message) || position >= text.trimEnd().length;
    if (/^\s*\{/.test(text) && endsEarly) {
      throw badHar('the file is cut short. Save the HAR again, and let the saving finish.');
    }
    throw badHar(
      `the file is no HAR: it is not JSON (${truncate(message)}). Save one from the Network tab, or with toHar().`,
    );
  }
}
