import { isBlob } from '../../base/bytes.js';
import { previewTail, truncate } from '../../base/preview.js';
import { installationOf } from '../../installation/current.js';
import type { Connection } from '../../network/connection/connection.js';
import { STATE_NAMES } from '../../network/connection/ready-state.js';
import {
  entriesOf,
  previewMessage,
  previewTranscript,
} from '../../network/connection/transcript-preview.js';
import { describeDifference } from './difference.js';
import type { Finding, Runner } from './matcher.js';
import { whyNoValueCanMatch } from './message-match.js';

const MAX_ENTRIES_SHOWN = 10;
const MIN_SENT_SHOWN = 3;

/** The text of a failed expectation. A finding that passed can only have failed under `.not`. */
export function failureMessage(connection: Connection, finding: Finding, runner: Runner): string {
  const { sent, request, readyState } = connection;
  const lines = [
    `Expected the connection ${finding.pass ? 'not ' : ''}to ${finding.expectation()}.`,
    finding.detail?.(),
    `URL: ${truncate(request.address.href)}`,
    `State: ${STATE_NAMES[readyState]}`,
    `Transcript:${previewTranscript(entriesOf(connection, MAX_ENTRIES_SHOWN), MAX_ENTRIES_SHOWN)}`,
    describeRecentlySent(connection),
  ];
  if (sent.slice(-MAX_ENTRIES_SHOWN).some(isBlob)) {
    lines.push('A Blob is binary: to compare its content, give bytes to toEventuallySend().');
  }
  if (!finding.pass) {
    lines.push(
      whyNoValueCanMatch(connection, finding.sought),
      describeDifference(finding, connection, runner),
    );
  }
  const { isActive, waits } = installationOf(connection);
  return lines.filter(Boolean).join('\n') + (isActive ? waits.explain() : '');
}

/** Lists the last sent messages, if a talkative server has pushed them out of the transcript shown. */
function describeRecentlySent(connection: Connection): string | undefined {
  const { transcript, sent } = connection;
  const shown = transcript.slice(-MAX_ENTRIES_SHOWN).filter(({ type }) => type === 'sent').length;
  if (shown >= Math.min(sent.length, MIN_SENT_SHOWN)) return undefined;
  return `Sent:${previewTail(sent, (data) => previewMessage(connection, data), MIN_SENT_SHOWN)}`;
}
