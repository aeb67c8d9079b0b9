import { isBlob } from '../../base/bytes.js';
import { truncate, previewTail } from '../../base/preview.js';
import type { Connection } from '../../network/connection/connection.js';
import { STATE_NAMES } from '../../network/connection/ready-state.js';
import {
  entriesOf,
  previewMessage,
  previewTranscript,
} from '../../network/connection/transcript-preview.js';
import type { Installation } from '../../installation/installation.js';
import { describeDifference } from './difference.js';
import type { Finding, Runner } from './matcher.js';
import { binaryDoubt } from './message-match.js';

const ENTRIES = 10;
const HIDDEN_MESSAGES = 3;

/** A finding that passed can only have failed under `.not`. */
export function failureMessage(connection: Connection, finding: Finding, runner: Runner): string {
  const { transcript, sent, request, readyState } = connection;
  const lines = [
    `Expected the connection ${finding.pass ? 'not ' : ''}to ${finding.expectation()}.`,
    finding.detail?.(),
    `URL: ${truncate(request.address.href)}`,
    `State: ${STATE_NAMES[readyState]}`,
    `Transcript:${previewTranscript(entriesOf(connection, ENTRIES), ENTRIES)}`,
  ];
  // A talkative server pushes what was sent out of sight.
  const shown = transcript.slice(-ENTRIES).filter(({ type }) => type === 'sent').length;
  if (shown < Math.min(sent.length, HIDDEN_MESSAGES)) {
    lines.push(
      `Sent:${previewTail(sent, (data) => previewMessage(connection, data), HIDDEN_MESSAGES)}`,
    );
  }
  if (sent.slice(-ENTRIES).some(isBlob)) {
    lines.push('A Blob is binary: to compare its content, give bytes to toEventuallySend().');
  }
  if (!finding.pass) {
    lines.push(
      binaryDoubt(connection, finding.sought),
      describeDifference(finding, connection, runner),
    );
  }
  const { isActive, waits } = connection.network as Installation;
  return lines.filter(Boolean).join('\n') + (isActive ? waits.explain() : '');
}
