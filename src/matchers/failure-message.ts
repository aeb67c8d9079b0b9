import { isBlob } from '../base/bytes.js';
import { cut, preview, previewTail } from '../base/preview.js';
import type { Connection } from '../connection/connection.js';
import { STATE_NAMES } from '../connection/ready-state.js';
import { previewTranscript } from '../connection/transcript-preview.js';
import type { Installation } from '../registry/installation.js';
import type { Finding } from './matcher.js';

const ENTRIES = 10;
const HIDDEN_MESSAGES = 3;

/** A finding that passed can only have failed under `.not`. */
export function failureMessage(connection: Connection, finding: Finding): string {
  const { transcript, sent, request, readyState } = connection;
  const lines = [
    `Expected the connection ${finding.pass ? 'not ' : ''}to ${finding.expectation()}.`,
    finding.detail?.(),
    `URL: ${cut(request.address.href)}`,
    `State: ${STATE_NAMES[readyState]}`,
    `Transcript:${previewTranscript(transcript, ENTRIES)}`,
  ];
  // A talkative server pushes what was sent out of sight.
  const shown = transcript.slice(-ENTRIES).filter(({ type }) => type === 'sent').length;
  if (shown < Math.min(sent.length, HIDDEN_MESSAGES)) {
    lines.push(`Sent:${previewTail(sent, preview, HIDDEN_MESSAGES)}`);
  }
  if (sent.slice(-ENTRIES).some(isBlob)) {
    lines.push('A Blob is binary: to compare its content, give bytes to toEventuallySend().');
  }
  if (!finding.pass) lines.push(finding.difference?.());
  const { active, waits } = connection.host as Installation;
  return lines.filter(Boolean).join('\n') + (active ? waits.explain() : '');
}
