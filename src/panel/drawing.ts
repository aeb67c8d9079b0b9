// How one entry of a transcript is drawn, in the panel and on the page alike.
import { isBlob, toHex, viewOf, type Bytes } from '../base/bytes.js';
import { parseJson } from '../base/json.js';
import { truncate, readableIn } from '../base/preview.js';
import type { MessageData } from '../network/connection/public-types.js';
import { previewEntry, type ShownEntry } from '../network/connection/transcript-preview.js';

const [SHORT, MAX_UNFOLDED, MAX_BYTES] = [120, 20_000, 1024];

export interface Drawing {
  /** `up` is from the application to the server. */
  readonly direction: 'up' | 'down' | 'none';
  readonly tone: 'message' | 'state' | 'fault';
  readonly text: string;
  /** Makes what it unfolds to, if there is more to see. */
  readonly more?: () => string;
}

export function draw(entry: ShownEntry): Drawing {
  if ('text' in entry) {
    const direction = ({ request: 'up', answer: 'down', failed: 'none' } as const)[entry.type];
    const isFault = entry.type === 'failed' || (entry.status ?? 0) >= 400;
    return { direction, tone: isFault ? 'fault' : 'message', text: entry.text };
  }
  if ('data' in entry) {
    const direction = /sent$/.test(entry.type) ? 'up' : 'down';
    const { text: raw, more } = drawData(entry.data);
    const text = entry.decoded ?? raw;
    if (!entry.type.startsWith('un')) return { direction, tone: 'message', text, more };
    return { direction, tone: 'fault', text: `${entry.type}: ${text}`, more };
  }
  const isFault =
    entry.type === 'error' ||
    (entry.type === 'response' && entry.status !== 101) ||
    (entry.type === 'close' && !entry.wasClean);
  const isUp = entry.type === 'connect' || (entry.type === 'closing' && entry.by === 'application');
  const isDown = entry.type === 'response' || entry.type === 'closing';
  return {
    direction: isUp ? 'up' : isDown ? 'down' : 'none',
    tone: isFault ? 'fault' : 'state',
    text: previewEntry(entry)
      .replace(/^(\w+) +/, '$1 ')
      .replace(" '',", ','),
  };
}

export function drawData(data: MessageData): Pick<Drawing, 'text' | 'more'> {
  if (isBlob(data)) return { text: `Blob (${data.size} bytes)` };
  if (typeof data !== 'string') return drawBytes(data);
  const text = truncate(data, SHORT) || '(empty)';
  if (data.length <= SHORT && !/^\s*[[{]/.test(data)) return { text };
  function more(): string {
    const json = data as string;
    // Parsing would round the digits of a long id.
    const value = json.length <= MAX_UNFOLDED && !/\d{16}/.test(json) ? parseJson(json) : undefined;
    const whole = typeof value === 'object' ? JSON.stringify(value, null, 2) : json;
    return whole.length > MAX_UNFOLDED ? `${whole.slice(0, MAX_UNFOLDED)}…` : whole;
  }
  return { text, more };
}

function drawBytes(bytes: Bytes): Pick<Drawing, 'text' | 'more'> {
  const view = viewOf(bytes);
  const hex = (count: number): string =>
    toHex(view.subarray(0, count)) + (view.length > count ? ' …' : '');
  const text = `${hex(16)} (${view.length} bytes)${readableIn(view)}`.trim();
  return view.length > 16
    ? { text, more: () => hex(MAX_BYTES).replace(/(.{47}) /g, '$1\n') }
    : { text };
}

export const inSeconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(3)} s`;

/** The colours, for light and for dark. */
export const palette = (selector: string): string => `
${selector} { color-scheme: light dark; --paper: #fff; --shade: #f3f5f8; --line: #d5dae1; --ink: #1b2230;
  --faint: #596273; --up: #0a6b3d; --down: #1d55c4; --fault: #b3261e; --chosen: #e3ecfd; }
@media (prefers-color-scheme: dark) { ${selector} { --paper: #171a21; --shade: #20242d; --line: #394050;
  --ink: #e6e9ef; --faint: #a0a9b8; --up: #63d49b; --down: #8db4ff; --fault: #ff9187; --chosen: #25344f; } }
.up { --tone: var(--up); } .down { --tone: var(--down); } .none, .state { --tone: var(--faint); }
.fault { --tone: var(--fault); }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
pre { margin: 4px 0; white-space: pre-wrap; overflow-wrap: anywhere; font: inherit; }
summary { cursor: pointer; }`;

export const IN_WORDS = { up: 'To the server: ', down: 'To the application: ', none: '' };
