import { truncate } from '../../base/preview.js';
import { previewTranscript } from '../../network/connection/transcript-preview.js';
import {
  WHERE_TO_READ,
  type Snapshot,
  type ConnectionSnapshot,
} from '../../installation/snapshot.js';

const MAX_ENTRIES = 10;
const NO_SOCKET =
  'No socket was opened, so a look-up such as connections().mostRecent() is undefined. ' +
  'If the client connects in a later task, await connections().next().';

/** Describes the connections and the possible causes, and leaves out what `errorText` has shown already. */
export function describeSnapshot(snapshot: Snapshot, errorText: string): string {
  const { connections, count } = snapshot;
  const lines = connections.flatMap((connection) => describeConnection(connection, errorText));
  const earlier = count - connections.length;
  if (earlier > 0 && lines.length > 0) lines.unshift(`... ${earlier} earlier connections`);
  if (count === 0 && !/opened so far: none/i.test(errorText)) lines.push(NO_SOCKET);
  const causes = snapshot.causes.filter((cause) => !errorText.includes(cause));
  if (causes.length > 0) lines.push(...causes, WHERE_TO_READ);
  return lines.length > 0 ? ["ws-double: this test's WebSockets", ...lines].join('\n') : '';
}

function describeConnection(connection: ConnectionSnapshot, errorText: string): string[] {
  const { title, transcript } = connection;
  const shown = countShownEntries(connection, errorText);
  if (shown === 0) return [title + previewTranscript(transcript, MAX_ENTRIES)];
  const rest = transcript.slice(shown);
  return rest.length > 0 ? [`${title}, since then${previewTranscript(rest)}`] : [];
}

/** How far the transcript in an error goes. The test may have gone on for some entries after that error. */
function countShownEntries({ href, transcript }: ConnectionSnapshot, errorText: string): number {
  if (!errorText.includes(truncate(href))) return 0;
  const least = Math.max(transcript.length - MAX_ENTRIES, 0);
  for (let count = transcript.length; count > least; count--) {
    const shown = previewTranscript(transcript.slice(0, count));
    if (errorText.includes(`Transcript:${shown}`)) return count;
  }
  return 0;
}
