// This folder writes connections as a sequence diagram: one HTML page, with no script and no outside
// file. The page is built as text, so it needs no DOM. Whatever came from a user is escaped.
import { maskBody } from '../../base/mask.js';
import {
  foldRepeats,
  mergeLines,
  timelineIn,
  type Timeline,
} from '../../explore/report/timeline.js';
import type { Connections } from '../../installation/connections.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';
import { chosenConnections } from '../../servers/recording/chosen.js';
import { escapeHtml } from './escape-html.js';
import { exactKeyOf } from './exact-key.js';
import { drawLanes } from './lanes.js';
import { drawRows } from './rows.js';
import { diagramCss } from './style.js';

/**
 * Returns an HTML page that shows connections as a sequence diagram. By default it shows all
 * connections. Give it an error from `explore()` to see that failure, with its faults marked.
 *
 * @example
 * writeFileSync('sockets.html', toHtml());
 */
export function toHtml(
  subject?:
    | FakeWebSocket<unknown, unknown>
    | readonly FakeWebSocket<unknown, unknown>[]
    | Connections<unknown, unknown>
    | Error,
): string {
  return drawDiagram(timelineIn(subject) ?? { channels: chosenConnections('toHtml()', subject) });
}

/** The page for these connections, with the notes and the headline that go with them. */
export function drawDiagram({ channels, notes, start, headline }: Timeline): string {
  const lanes = new Map(channels.map((channel, index) => [channel, index + 1]));
  const lines = foldRepeats(mergeLines(channels, notes), exactKeyOf);
  const rows = drawRows(lines, { lanes, start: start ?? lines[0]?.stamp.time ?? 0 });
  const defaultHeadline = channels.length > 0 ? '' : 'No socket was opened.';

  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>WebSockets</title><style>${diagramCss()}</style>
<h1>WebSockets</h1><p>${escapeHtml(maskBody(headline ?? defaultHeadline))}</p>
${drawLanes(channels, rows)}</html>
`;
}
