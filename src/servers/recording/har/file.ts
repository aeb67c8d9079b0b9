// This folder reads HAR files. This file opens what the user gave, which is a path, bytes, text or the
// parsed object. sockets.ts then finds the sockets in it.
import { isBytes, tagOf, viewOf } from '../../../base/bytes.js';
import { nodeModule } from '../../../base/node-module.js';
import { preview } from '../../../base/preview.js';
import { badHar, MAX_HAR_BYTES, tooLarge } from './errors.js';
import { decodeText, parseHarText } from './text.js';
import { Zip } from './zip.js';

const MAX_PATH_CHARACTERS = 4096;
/** Text that is blank, or begins as a JSON object, a JSON array or HTML does. `[id].har` is no match. */
const START_OF_CONTENT = /^\s*([{<]|\[\s*[{\]"\d]|$)/;

const GZIP_SIGNATURE = [0x1f, 0x8b];
const ZIP_SIGNATURE = [0x50, 0x4b];

export interface HarFile {
  readonly root: unknown;
  /** The text of a file that the HAR names, as Playwright's do. */
  sideFile(name: string): string;
}

export function openHar(source: unknown): HarFile {
  if (isBytes(source)) return fromBytes(viewOf(source), refuseSideFile);
  if (tagOf(source) === 'URL') return fromPath(source as URL);
  if (typeof source !== 'string') return { root: source, sideFile: refuseSideFile };
  if (isPath(source)) return fromPath(source);
  return { root: parseHarText(source), sideFile: refuseSideFile };
}

/** Whether a string is meant as a file's path, and not as its content. */
function isPath(text: string): boolean {
  return text.length <= MAX_PATH_CHARACTERS && !text.includes('\n') && !START_OF_CONTENT.test(text);
}

function refuseSideFile(name: string): never {
  throw badHar(
    `its messages are in the file ${preview(name)} beside it. Give the HAR's path, or a .zip.`,
  );
}

function fromPath(given: string | URL): HarFile {
  const fs = nodeModule<typeof import('node:fs')>('node:fs');
  const path = nodeModule<typeof import('node:path')>('node:path');
  if (!fs || !path) {
    throw badHar(
      `${preview(String(given))} is not the content of a HAR file, and only Node can read a path. Import or fetch the file, and give its content.`,
    );
  }
  const reader = new DiskReader(fs, path);
  const isUrl = typeof given !== 'string' || given.startsWith('file:');
  const { fileURLToPath } = nodeModule<typeof import('node:url')>('node:url')!;
  const { bytes, realPath } = reader.read(isUrl ? fileURLToPath(String(given)) : given);
  const folder = path.dirname(realPath);
  const isInFolder = (file: string): boolean => {
    const relative = path.relative(folder, file);
    return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
  };
  return fromBytes(bytes, (name) => {
    const file = path.resolve(folder, name);
    if (!isInFolder(file)) {
      throw badHar(`the side file ${preview(name)} is outside the HAR's folder. Record it again.`);
    }
    // The reader checks the real path as well, so that no symbolic link leads out of the folder.
    return decodeText(reader.read(file, isInFolder).bytes);
  });
}

/** Reads the files of one recording from disk, up to the limit on their total size. */
class DiskReader {
  readonly #fs: typeof import('node:fs');
  readonly #path: typeof import('node:path');
  #bytesLeft = MAX_HAR_BYTES;

  constructor(fs: typeof import('node:fs'), path: typeof import('node:path')) {
    this.#fs = fs;
    this.#path = path;
  }

  read(
    file: string,
    isAllowed?: (realPath: string) => boolean,
  ): { bytes: Uint8Array; realPath: string } {
    let problem = 'it is no regular file';
    try {
      const realPath = this.#fs.realpathSync(file);
      const stats = this.#fs.statSync(realPath);
      this.#bytesLeft -= stats.size;
      if (isAllowed && !isAllowed(realPath)) {
        problem = "it is outside the HAR's folder";
      } else if (stats.isFile() && this.#bytesLeft >= 0) {
        return { bytes: this.#fs.readFileSync(realPath), realPath };
      }
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      problem = isMissing
        ? 'it is not the content of a HAR file, and there is no such file'
        : String(error);
    }
    if (this.#bytesLeft < 0) throw tooLarge();
    throw badHar(
      `${preview(this.#path.resolve(file))} cannot be read: ${problem}. Give a HAR's path, with its side files in its folder.`,
    );
  }
}

function fromBytes(bytes: Uint8Array, sideFile: HarFile['sideFile']): HarFile {
  if (bytes.length > MAX_HAR_BYTES) throw tooLarge();
  if (hasSignature(bytes, GZIP_SIGNATURE)) {
    throw badHar('the file is compressed with gzip. Unpack it first.');
  }
  if (hasSignature(bytes, ZIP_SIGNATURE)) return fromZip(new Zip(bytes));
  return { root: parseHarText(decodeText(bytes)), sideFile };
}

function hasSignature(bytes: Uint8Array, signature: number[]): boolean {
  return signature.every((byte, index) => bytes[index] === byte);
}

function fromZip(zip: Zip): HarFile {
  // macOS adds a file of metadata under `__MACOSX` for each file that it zips.
  const name = zip.names.find((each) => /\.har$/i.test(each) && !each.startsWith('__MACOSX'));
  if (!name) {
    throw badHar(
      "the zip holds no .har file. Give one that Playwright's recordHar wrote, and not a trace.",
    );
  }
  const folder = name.slice(0, name.lastIndexOf('/') + 1);
  return {
    root: parseHarText(decodeText(zip.read(name))),
    sideFile: (sideName) => decodeText(zip.read(folder + sideName)),
  };
}
