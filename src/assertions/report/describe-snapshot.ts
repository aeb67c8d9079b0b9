import { truncate } from '../../base/preview.js';
import { previewTranscript } from '../../network/connection/transcript-preview.js';
import {
  WHERE_TO_READ,
  type Snapshot,
  type ConnectionSnapshot,
} from '../../installation/snapshot.js';

const ENTRIES = 10;
const NO_SOCKET =
  'No socket was opened, so a look-up such as connections().mostRecent() is undefined. ' +
  'If the client connects in a later task, await connections().next().';

/** The connections and the possible causes, less what the test's errors have `said`. */
export function describeSnapshot(scene: Snapshot, said: string): string {
  const lines = scene.connections.flatMap((sighting) => describeSighting(sighting, said));
  const earlier = scene.count - scene.connections.length;
  if (earlier > 0 && lines.length > 0) lines.unshift(`... ${earlier} earlier connections`);
  if (scene.count === 0 && !/opened so far: none/i.test(said)) lines.push(NO_SOCKET);
  const causes = scene.causes.filter((cause) => !said.includes(cause));
  if (causes.length > 0) lines.push(...causes, WHERE_TO_READ);
  return lines.length > 0 ? ["ws-double: this test's WebSockets", ...lines].join('\n') : '';
}

function describeSighting({ href, title, transcript }: ConnectionSnapshot, said: string): string[] {
  const url = truncate(href);
  const least = said.includes(url) ? Math.max(transcript.length - ENTRIES, 0) : Infinity;
  // The test may have gone on after its error was worded.
  for (let told = transcript.length; told > least; told--) {
    if (!said.includes(`Transcript:${previewTranscript(transcript.slice(0, told))}`)) continue;
    const rest = transcript.slice(told);
    return rest.length > 0 ? [`${title}, since then${previewTranscript(rest)}`] : [];
  }
  return [title + previewTranscript(transcript, ENTRIES)];
}
