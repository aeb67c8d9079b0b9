// What a failed test gets attached to its report: the transcripts and possible causes as text, and the sequence diagram.
import type { TestInfo } from '@playwright/test';
import { currentInstallation } from '../installation/current.js';
import { entriesOf, previewTranscript, titleOf } from '../network/connection/transcript-preview.js';
import { drawDiagram } from '../panel/diagram/to-html.js';

const MAX_ATTACHED_ENTRIES = 1000;

export type Attach = (testInfo: TestInfo) => Promise<void>;

/** Takes note of the connections as they are now. Only a failure pays for writing them out, by the result. */
export function prepareAttachments(): Attach {
  const installation = currentInstallation();
  const network = installation?.network;
  const causes = (installation?.hints.list() ?? []).map((hint) => `Possible cause: ${hint}`);
  const channels = [...(network?.channels ?? [])];
  const notes = network && [{ stamp: network.sequence.stamp(), text: 'the test ended' }];
  const transcripts = channels.map((channel) => ({
    title: titleOf(channel),
    entries: [...entriesOf(channel, MAX_ATTACHED_ENTRIES)],
  }));

  return async (testInfo) => {
    const blocks = transcripts.map(
      ({ title, entries }) => title + previewTranscript(entries, MAX_ATTACHED_ENTRIES),
    );
    const text = [blocks.join('\n\n') || 'No socket was opened.', ...causes].join('\n');
    const html = drawDiagram({ channels, notes });
    await testInfo.attach('WebSocket transcripts', { body: text, contentType: 'text/plain' });
    await testInfo.attach('WebSocket timeline', { body: html, contentType: 'text/html' });
  };
}
