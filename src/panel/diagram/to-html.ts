import type { Connection } from '../../network/connection/connection.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';
import { nameOf } from '../../network/connection/transcript-preview.js';
import { timelineIn, toLines, type Line, type Timeline } from '../../explore/report/timeline.js';
import type { Connections } from '../../installation/connections.js';
import { chosenConnections } from '../../servers/recording/chosen.js';
import { draw, IN_WORDS, inSeconds, palette } from '../drawing.js';

/** A longer pause is marked. */
const GAP = 1000;
/** Of more lines than this, the middle is left out. */
const MAX_LINES = 4000;

const STYLE = /* @__PURE__ */ (() => `${palette(':root')}
body { margin: 0; padding: 20px; background: var(--paper); color: var(--ink); font: 13px/1.45 system-ui, sans-serif; }
h1 { margin: 0 0 4px; font-size: 17px; } h1 + p { margin: 0 0 12px; color: var(--fault); white-space: pre-wrap; }
main { --time: 84px; --lane: max(210px, min(420px, (100vw - 250px) / var(--lanes)));
  width: calc(var(--time) + var(--lanes) * var(--lane) + 110px); }
header { position: sticky; top: 0; z-index: 1; height: 54px; background: var(--paper); }
header div { position: absolute; bottom: 0; left: calc(var(--time) + var(--at) * var(--lane)); translate: -50%;
  max-width: 180px; padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--shade);
  text-align: center; font-weight: 600; }
header small { display: block; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; color: var(--faint); font-weight: 400; }
ol { margin: 0; padding: 6px 0; list-style: none; background: linear-gradient(90deg, var(--line) 1px, transparent 0)
  var(--time) 0 / var(--lane) 100% repeat-x; }
li { display: flex; padding: 3px 0; }
time { flex: none; align-self: end; width: calc(var(--time) - 12px); padding-right: 12px; text-align: right;
  color: var(--faint); font-variant-numeric: tabular-nums; }
li > div { position: relative; box-sizing: border-box; width: calc(var(--at) * var(--lane)); padding: 0 12px 2px;
  color: var(--tone); overflow-wrap: anywhere; }
.message > div { font: 12px/1.5 ui-monospace, monospace; }
.up > div, .down > div { border-bottom: 1.5px solid; }
.up > div::after, .down > div::after { content: ''; position: absolute; bottom: -5px; border: 4.5px solid transparent; }
.up > div::after { right: -4px; border-left: 9px solid; } .down > div::after { left: -4px; border-right: 9px solid; }
.down > div, .none > div { text-align: right; } pre { text-align: left; }
.none > div { padding-right: 0; }
.none span { display: inline-block; max-width: 200px; translate: 50%; padding: 0 8px; border: 1px solid; border-radius: 10px;
  background: var(--paper); text-align: center; }
.note span { background: var(--tone); color: var(--paper); font-weight: 600; border: 0; }
.pause > div, .moment > div { width: calc(var(--lanes) * var(--lane) + 1px); padding: 2px 12px; text-align: center; }
.pause > div { border: dashed var(--line); border-width: 1px 0; background: var(--paper); color: var(--faint); }
.moment > div { background: var(--chosen); color: var(--ink); font-weight: 600; }`)();

const escape = (text: string): string => text.replace(/[&<>"']/g, (it) => `&#${it.charCodeAt(0)};`);

/**
 * A whole HTML page that shows connections as a sequence diagram. It takes what `toHar()` takes, or an
 * error of `explore()`, whose faults and moments it marks. Default: every connection since `install()`.
 */
export function toHtml(
  subject?: FakeWebSocket | readonly FakeWebSocket[] | Connections | Error,
): string {
  return drawStory(timelineIn(subject) ?? { connections: chosenConnections('toHtml()', subject) });
}

export function drawStory({ connections, notes, start, headline }: Timeline): string {
  const lanes = new Map(connections.map((connection, index) => [connection, index + 1]));
  const lines = toLines(connections, notes);
  const zero = start ?? lines[0]?.stamp.time ?? 0;
  const left = lines.length - MAX_LINES;
  if (left > 0) lines.splice(MAX_LINES / 2, left);

  let before = lines[0]?.stamp.time ?? 0;
  const rows = lines.map((line, at) => {
    const waited = line.stamp.time - before;
    const isFolded = 'folded' in line || 'folded' in (lines[at - 1] ?? {});
    before = line.stamp.time;
    const row = drawLine(line, lanes.get(line.connection!) ?? 0, zero);
    if (left > 0 && at === MAX_LINES / 2) return pause(`${left} lines are left out`) + row;
    return waited >= GAP && !isFolded ? pause(`${waited / 1000} s later`) + row : row;
  });

  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>WebSockets</title><style>${STYLE}</style>
<h1>WebSockets</h1><p>${escape(headline ?? (connections.length > 0 ? '' : 'No socket was opened.'))}</p>
<main style="--lanes:${Math.max(1, connections.length)}">
<header><div style="--at:0">Application</div>${connections.map(drawHead).join('')}</header>
<ol>
${rows.join('\n')}
</ol></main></html>
`;
}

function drawHead(connection: Connection, index: number): string {
  const url = escape(nameOf(connection));
  return `<div style="--at:${index + 1}" title="${url}">Connection ${index + 1}<small>${url}</small></div>`;
}

const pause = (text: string): string => `<li class="pause"><time></time><div>${text}</div></li>`;

function drawLine(line: Line, lane: number, zero: number): string {
  if ('folded' in line) {
    return pause(`${line.folded} more like these, until ${inSeconds(line.until - zero)}`);
  }
  const row = (kind: string, content: string): string =>
    `<li class="${kind}" style="--at:${lane}"><time>${inSeconds(line.stamp.time - zero)}</time><div>${content}</div></li>`;
  if ('text' in line) {
    const text = escape(line.text);
    return lane
      ? row(`none note ${line.kind === 'aside' ? 'state' : 'fault'}`, `<span>${text}</span>`)
      : row('moment', text);
  }
  const { direction, tone, text, more } = draw(line.entry);
  const who = `<i class="unseen">Connection ${lane}. ${IN_WORDS[direction]}</i>`;
  const content = more
    ? `<details><summary>${escape(text)}</summary><pre>${escape(more())}</pre></details>`
    : `<span>${escape(text)}</span>`;
  return row(`${direction} ${tone}`, who + content);
}
