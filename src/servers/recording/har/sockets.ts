// From any producer's HAR to one form. docs/traffic.md says how they differ.
import { isObject, parseJson, type JsonObject } from '../../../base/json.js';
import { truncate, preview } from '../../../base/preview.js';
import { fromBase64 } from '../../../base/encodings.js';
import { type Address, toHttpAddress } from '../../../network/address.js';
import { ABNORMAL } from '../../../network/connection/ending.js';
import type { CloseDetails } from '../../../network/connection/public-types.js';
import { badHar, type HarFile } from './file.js';

export interface RecordedMessage {
  readonly type: 'sent' | 'received';
  /** Epoch milliseconds, or NaN. */
  readonly time: number;
  readonly data: string | Uint8Array;
}

export interface RecordedEnd {
  readonly details: CloseDetails;
  readonly time: number;
  readonly byApplication: boolean;
  readonly fault?: string;
}

export interface RecordedSocket {
  readonly address: Address;
  readonly startTime: number;
  /** 101, the status of a refusal, or 0 for no answer. */
  readonly status: number;
  /** Nothing where the HAR has no headers. */
  readonly protocol: string | undefined;
  readonly extensions: string;
  readonly messages: RecordedMessage[];
  readonly end: RecordedEnd | undefined;
  /** Whether its producer leaves empty messages out. */
  readonly omitsEmpty: boolean;
}

const DIRECTIONS: Record<string, RecordedMessage['type']> = {
  send: 'sent',
  request: 'sent',
  receive: 'received',
  response: 'received',
};

/** In seconds, that is the year 5138; in milliseconds, 1973. */
const MAX_SECONDS = 1e11;

const fieldsOf = (value: unknown): JsonObject => (isObject(value) ? value : {});

export function readSockets({ root, sideFile }: HarFile): RecordedSocket[] {
  // An imported JSON module has it under `default`.
  const { entries, creator } = fieldsOf(fieldsOf(root).log ?? fieldsOf(fieldsOf(root).default).log);
  if (!Array.isArray(entries)) {
    throw badHar(
      `${preview(root)} is no HAR: it has no log.entries. Save one from the Network tab, or with toHar().`,
    );
  }
  const producer = String(fieldsOf(creator).name);
  const found = entries.filter(isSocket);
  if (found.length === 0) {
    throw badHar(
      'the HAR has no WebSocket. Open the Network tab first, then reload the page, and save all requests.',
    );
  }
  const sockets = found.map((entry) => toSocket(entry, producer, sideFile));
  const knowsMessages =
    /playwright|ws-double/i.test(producer) || found.some((it) => '_webSocketMessages' in it);
  if (!knowsMessages && sockets.every(({ messages }) => messages.length === 0)) {
    throw badHar(
      'the HAR has handshakes but no messages, as Firefox and Safari save it. Record it with Chrome, ' +
        "with Playwright's recordHar, or with relay() and toHar().",
    );
  }
  const isMute = sockets.every(({ messages }) => messages.length === 0);
  const hasOpened = sockets.some(({ status }) => status === 101);
  if (/playwright/i.test(producer) && isMute && hasOpened && !entries.some(hasContent)) {
    throw badHar(
      "the HAR has no messages and no bodies, as Playwright saves it with content: 'omit'. Record it again with content: 'embed' or 'attach'.",
    );
  }
  // Some producers write a socket when it ends.
  return sockets.sort((left, right) => left.startTime - right.startTime || 0);
}

function hasContent(entry: unknown): boolean {
  const { text, _file } = fieldsOf(fieldsOf(fieldsOf(entry).response).content);
  return Boolean(text || _file);
}

function isSocket(entry: unknown): entry is JsonObject {
  const { request, response, _resourceType, _webSocketMessages } = fieldsOf(entry);
  const { url } = fieldsOf(request);
  if (typeof url !== 'string') return false;
  return (
    /^wss?:/i.test(url) ||
    _resourceType === 'websocket' ||
    Array.isArray(_webSocketMessages) ||
    fieldsOf(response).status === 101
  );
}

function headerIn(headers: unknown, wanted: string): string | undefined {
  if (!Array.isArray(headers) || headers.length === 0) return undefined;
  return String(
    fieldsOf(headers.find((it) => String(fieldsOf(it).name).toLowerCase() === wanted)).value ?? '',
  );
}

function toSocket(
  entry: JsonObject,
  producer: string,
  sideFile: HarFile['sideFile'],
): RecordedSocket {
  const url = fieldsOf(entry.request).url as string;
  const damaged = (problem: string): Error =>
    badHar(
      `the socket to ${truncate(url.split('?')[0]!)} is damaged: ${problem}. Record it again.`,
    );
  const address = toHttpAddress(url);
  if (!address) throw damaged('its URL is invalid');
  const { status, headers, content, _failureText } = fieldsOf(entry.response);
  const { _file } = fieldsOf(content);
  const list =
    entry._webSocketMessages ??
    (typeof _file === 'string' ? readLines(sideFile(_file), damaged) : []);
  if (!Array.isArray(list)) throw damaged('its messages are no list');

  const toTime = (time: unknown): number => {
    if (typeof time !== 'number' || time < 0) return NaN;
    return /playwright/i.test(producer) || time > MAX_SECONDS ? time : time * 1000;
  };
  const messages: RecordedMessage[] = [];
  let failure: { fault: string; time: number } | undefined;
  for (let index = 0; index < list.length; index++) {
    const { type, time, opcode = 1, data = '' } = fieldsOf(list[index]);
    if (type === 'error' || opcode === -1) failure = { fault: String(data), time: toTime(time) };
    else if (opcode !== 8 && opcode !== 9 && opcode !== 10) {
      const content =
        typeof data !== 'string'
          ? undefined
          : opcode === 2
            ? fromBase64(data)
            : opcode === 1
              ? data
              : undefined;
      if (!Object.hasOwn(DIRECTIONS, String(type)) || content === undefined) {
        throw damaged(`its message ${index + 1} cannot be read`);
      }
      messages.push({ type: DIRECTIONS[type as string]!, time: toTime(time), data: content });
    }
  }

  if (typeof _failureText === 'string' && _failureText) {
    failure ??= { fault: _failureText, time: NaN };
  }
  const stated = typeof status === 'number' && status >= 100 && status <= 599 ? status : 0;
  const inText = Number(/(?:code|response):? ([1-5]\d\d)\b/.exec(failure?.fault ?? '')?.[1] ?? 0);
  return {
    address,
    startTime: Date.parse(String(entry.startedDateTime)),
    status: messages.length > 0 ? 101 : stated || inText,
    protocol: headerIn(headers, 'sec-websocket-protocol'),
    extensions: headerIn(headers, 'sec-websocket-extensions') ?? '',
    messages,
    end: toEnd(entry._webSocketClose, failure, toTime),
    omitsEmpty: /playwright/i.test(producer),
  };
}

function readLines(text: string, damaged: (problem: string) => Error): unknown[] {
  return text
    .split('\n')
    .filter((line) => line.trim() !== '')
    .map((line) => {
      const message = parseJson(line);
      if (message === undefined) throw damaged('its side file is cut short, or is not JSON');
      return message;
    });
}

function toEnd(
  close: unknown,
  failure: { fault: string; time: number } | undefined,
  toTime: (time: unknown) => number,
): RecordedEnd | undefined {
  if (!isObject(close)) {
    return failure || close === 'aborted'
      ? { details: ABNORMAL, byApplication: false, time: NaN, ...failure }
      : undefined;
  }
  const code = Number.isInteger(close.code) ? (close.code as number) : 1005;
  const details = {
    code,
    reason: String(close.reason ?? ''),
    wasClean: Boolean(close.wasClean ?? code !== 1006),
  };
  return {
    details,
    byApplication: close.by === 'application',
    fault: failure?.fault,
    time: toTime(close.timestamp),
  };
}
