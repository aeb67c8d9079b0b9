// Decodes and parses the text of a HAR file, with errors that say what is wrong with the file.
import { nodeModule } from '../../../base/node-module.js';
import { truncate } from '../../../base/preview.js';
import { badHar, MAX_HAR_BYTES, tooLarge } from './errors.js';

const BYTE_ORDER_MARK = '\ufeff';

// What the engines say in the errors of `JSON.parse`.
const ERROR_POSITION = /position (\d+)/;
const UNEXPECTED_END = /unterminated|end of (JSON|data)/i;

export function decodeText(bytes: Uint8Array): string {
  const Decoder = nodeModule<typeof import('node:util')>('node:util')?.TextDecoder ?? TextDecoder;
  const encoding = detectEncoding(bytes);
  const decoder = new Decoder(encoding, { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch {
    try {
      // With `stream`, a file that ends inside a character decodes too, and is later reported as cut short.
      return new Decoder(encoding, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      throw badHar('this is not a HAR file: it is not text in UTF-8 or UTF-16. Save it as UTF-8.');
    }
  }
}

function detectEncoding([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // There is no byte-order mark. JSON begins with an ASCII character, which has a zero byte in UTF-16.
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return 'utf-8';
}

export function parseHarText(given: string): unknown {
  if (given.length > MAX_HAR_BYTES) throw tooLarge();
  const text = given.startsWith(BYTE_ORDER_MARK) ? given.slice(1) : given;
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') throw badHar('the file is empty. Save the HAR again.');
    const { message } = error as Error;
    if (isCutShort(text, message)) {
      throw badHar('the file is cut short. Save the HAR again, and let the saving finish.');
    }
    throw badHar(
      `this is no HAR file: it is not JSON (${truncate(message)}). Save one from the Network tab, or with toHar().`,
    );
  }
}

/** Whether the text begins as a HAR does, and the parser failed only at its end. */
function isCutShort(text: string, parserMessage: string): boolean {
  if (!text.trimStart().startsWith('{')) return false;
  const position = Number(ERROR_POSITION.exec(parserMessage)?.[1] ?? -1);
  return UNEXPECTED_END.test(parserMessage) || position >= text.trimEnd().length;
}
