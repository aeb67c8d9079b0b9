// Reads the sockets of a HAR into one form, whichever tool produced it. docs/reference/traffic.md says how the
// tools differ.
import { isObject, parseJson, type JsonObject } from '../../../base/json.js';
import { truncate, preview } from '../../../base/preview.js';
import { fromBase64 } from '../../../base/encodings.js';
import { type Address, toHttpAddress } from '../../../network/address.js';
import { ABNORMAL } from '../../../network/connection/ending.js';
import type { CloseDetails } from '../../../network/connection/public-types.js';
import { badHar } from './errors.js';
import type { HarFile } from './file.js';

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
  /** The chosen subprotocol. Undefined if the HAR has no headers. */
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

/** A greater time must be in milliseconds. As seconds it is the year 5138, and as milliseconds 1973. */
const MAX_EPOCH_SECONDS = 1e11;

const SWITCHING_PROTOCOLS = 101;
const NO_STATUS_RECEIVED = 1005;

const TEXT_OPCODE = 1;
const BINARY_OPCODE = 2;
/** Chrome writes an error as a message with this opcode. */
const ERROR_OPCODE = -1;
/** The opcodes of close, ping and pong frames, which are not played. */
const CONTROL_OPCODES: unknown[] = [8, 9, 10];

const WEBSOCKET_SCHEME = /^wss?:/i;
/** Captures the status from an error such as `Unexpected response code: 403`. */
const STATUS_IN_ERROR = /(?:code|response):? ([1-5]\d\d)\b/;

/** An error that the producer recorded for a socket. */
interface Failure {
  fault: string;
  time: number;
}

/** Lets a HAR of any shape be read without checks at each step: what is no object has no fields. */
function fieldsOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

function isPlaywright(producer: string): boolean {
  return /playwright/i.test(producer);
}

/** The HAR's sockets, oldest first. Throws if it has none that can be played. */
export function readSockets({ root, sideFile }: HarFile): RecordedSocket[] {
  // An imported JSON module has the HAR under `default`.
  const { entries, creator } = fieldsOf(fieldsOf(root).log ?? fieldsOf(fieldsOf(root).default).log);
  if (!Array.isArray(entries)) {
    throw badHar(
      `${preview(root)} is no HAR file: it has no log.entries. Save one from the Network tab, or with toHar().`,
    );
  }
  const producer = String(fieldsOf(creator).name);
  const sockets = entries.filter(isSocket).map((entry) => toSocket(entry, producer, sideFile));
  if (sockets.length === 0) {
    throw badHar(
      'the HAR has no WebSocket. Open the Network tab first, then reload the page, and save all requests.',
    );
  }
  if (sockets.every(({ messages }) => messages.length === 0)) {
    checkMessagesWereNotOmitted(entries, sockets, producer);
  }
  // Some producers write a socket when it ends. Sockets with no start time keep their order.
  return sockets.sort((left, right) => left.startTime - right.startTime || 0);
}

/** For a HAR with no message: throws if its producer left them out, as opposed to there being none. */
function checkMessagesWereNotOmitted(
  entries: unknown[],
  sockets: RecordedSocket[],
  producer: string,
): void {
  const savesMessages =
    /playwright|ws-double/i.test(producer) ||
    entries.some((entry) => isSocket(entry) && '_webSocketMessages' in entry);
  if (!savesMessages) {
    throw badHar(
      'the HAR has handshakes but no messages, as Firefox and Safari save it. Record it with Chrome, ' +
        "with Playwright's recordHar, or with relay() and toHar().",
    );
  }
  const hasOpened = sockets.some(({ status }) => status === SWITCHING_PROTOCOLS);
  if (isPlaywright(producer) && hasOpened && !entries.some(hasContent)) {
    throw badHar(
      "the HAR has no messages and no bodies, as Playwright saves it with content: 'omit'. Record it again with content: 'embed' or 'attach'.",
    );
  }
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
    WEBSOCKET_SCHEME.test(url) ||
    _resourceType === 'websocket' ||
    Array.isArray(_webSocketMessages) ||
    fieldsOf(response).status === SWITCHING_PROTOCOLS
  );
}

/** A header's value, which is empty if it is absent. Undefined if the HAR has no headers at all. */
function headerIn(headers: unknown, wanted: string): string | undefined {
  if (!Array.isArray(headers) || headers.length === 0) return undefined;
  const header = headers.map(fieldsOf).find(({ name }) => String(name).toLowerCase() === wanted);
  return String(header?.value ?? '');
}

function damaged(url: string, problem: string): Error {
  const withoutQuery = truncate(url.split('?')[0]!);
  return badHar(`the socket to ${withoutQuery} is damaged: ${problem}. Record it again.`);
}

function toSocket(
  entry: JsonObject,
  producer: string,
  sideFile: HarFile['sideFile'],
): RecordedSocket {
  const url = fieldsOf(entry.request).url as string;
  const address = toHttpAddress(url);
  if (!address) throw damaged(url, 'its URL is invalid');
  const response = fieldsOf(entry.response);
  const frames = entry._webSocketMessages ?? framesInSideFile(response, sideFile, url);
  if (!Array.isArray(frames)) throw damaged(url, 'its messages are no list');

  const { messages, lastFailure } = readFrames(frames, producer, url);
  const failure = lastFailure ?? failureOfResponse(response);
  return {
    address,
    startTime: Date.parse(String(entry.startedDateTime)),
    status: messages.length > 0 ? SWITCHING_PROTOCOLS : statusOf(response, failure),
    protocol: headerIn(response.headers, 'sec-websocket-protocol'),
    extensions: headerIn(response.headers, 'sec-websocket-extensions') ?? '',
    messages,
    end: toEnd(entry._webSocketClose, failure, producer),
    omitsEmpty: isPlaywright(producer),
  };
}

/** Playwright may keep a socket's frames in a file beside the HAR, as one line of JSON for each. */
function framesInSideFile(
  response: JsonObject,
  sideFile: HarFile['sideFile'],
  url: string,
): unknown[] {
  const { _file: name } = fieldsOf(response.content);
  if (typeof name !== 'string') return [];
  const lines = sideFile(name).split('\n');
  const frames = lines.filter((line) => line.trim() !== '').map(parseJson);
  if (frames.includes(undefined)) throw damaged(url, 'its side file is cut short, or is not JSON');
  return frames;
}

function readFrames(
  frames: unknown[],
  producer: string,
  url: string,
): { messages: RecordedMessage[]; lastFailure: Failure | undefined } {
  const messages: RecordedMessage[] = [];
  let lastFailure: Failure | undefined;
  for (const [index, frame] of frames.entries()) {
    const { type, time, opcode = TEXT_OPCODE, data = '' } = fieldsOf(frame);
    const timeMs = toEpochMs(time, producer);
    if (type === 'error' || opcode === ERROR_OPCODE) {
      lastFailure = { fault: String(data), time: timeMs };
    } else if (!CONTROL_OPCODES.includes(opcode)) {
      const payload = toPayload(opcode, data);
      if (!Object.hasOwn(DIRECTIONS, String(type)) || payload === undefined) {
        throw damaged(url, `its message ${index + 1} cannot be read`);
      }
      messages.push({ type: DIRECTIONS[type as string]!, time: timeMs, data: payload });
    }
  }
  return { messages, lastFailure };
}

function toPayload(opcode: unknown, data: unknown): string | Uint8Array | undefined {
  if (typeof data !== 'string') return undefined;
  if (opcode === TEXT_OPCODE) return data;
  return opcode === BINARY_OPCODE ? fromBase64(data) : undefined;
}

/** Chrome writes seconds, and Playwright milliseconds. Returns NaN for what is no time. */
function toEpochMs(time: unknown, producer: string): number {
  if (typeof time !== 'number' || time < 0) return NaN;
  return isPlaywright(producer) || time > MAX_EPOCH_SECONDS ? time : time * 1000;
}

function failureOfResponse({ _failureText: text }: JsonObject): Failure | undefined {
  return typeof text === 'string' && text ? { fault: text, time: NaN } : undefined;
}

/** The response's HTTP status, or else the status that the error names, or else 0. */
function statusOf({ status }: JsonObject, failure: Failure | undefined): number {
  if (typeof status === 'number' && status >= 100 && status <= 599) return status;
  return Number(STATUS_IN_ERROR.exec(failure?.fault ?? '')?.[1] ?? 0);
}

/** Returns undefined if the socket was still open, as far as the HAR tells. */
function toEnd(
  close: unknown,
  failure: Failure | undefined,
  producer: string,
): RecordedEnd | undefined {
  if (!isObject(close)) {
    if (!failure && close !== 'aborted') return undefined;
    return { details: ABNORMAL, byApplication: false, time: NaN, ...failure };
  }
  const code = Number.isInteger(close.code) ? (close.code as number) : NO_STATUS_RECEIVED;
  const details = {
    code,
    reason: String(close.reason ?? ''),
    wasClean: Boolean(close.wasClean ?? code !== ABNORMAL.code),
  };
  return {
    details,
    byApplication: close.by === 'application',
    fault: failure?.fault,
    time: toEpochMs(close.timestamp, producer),
  };
}
