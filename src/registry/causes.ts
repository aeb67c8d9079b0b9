// The possible causes of a failure, for waits, matchers and a failed test's report alike.
import { cut } from '../base/preview.js';
import type { Scene, Sighting } from './scene.js';

const MAX_SERVERS = 5;

export const WHERE_TO_READ = "Each cause has its remedy in ws-double's docs/troubleshooting.md.";

/** One line to a cause. `lacksSocket` is whether the failure is a socket that never came. */
export function causesOf(scene: Scene, lacksSocket = false): string[] {
  const clues = scene.clues();
  const seen = scene.sightings.map((sighting) => causeIn(sighting, scene.servers));
  const lines = [...new Set([...clues, ...seen])].flatMap((cause) =>
    cause ? `Possible cause: ${cause}` : [],
  );
  if (clues.length === 0 && (lacksSocket || scene.count === 0)) lines.push(scene.unseen());
  return lines;
}

/** The causes as the end of an error's message. */
export function explain(scene: Scene, lacksSocket?: boolean): string {
  const lines = causesOf(scene, lacksSocket);
  return lines.length > 0 ? ['', ...lines, WHERE_TO_READ].join('\n') : '';
}

function causeIn(sighting: Sighting, servers: readonly string[]): string | undefined {
  const { unanswered, lateServer, held, waiting } = sighting;
  const url = cut(sighting.href);
  if (lateServer) {
    return (
      `The server for ${lateServer} came too late for ${url}: it takes only the sockets made after it. ` +
      'Start the server before the client connects, or answer with socket.openHandshake().respond().'
    );
  }
  if (unanswered) {
    const places = [...new Set(servers)].slice(0, MAX_SERVERS).join(', ');
    const remedy = places
      ? `The servers are at ${places}: correct the URL of one, or`
      : 'Start a server with serve() before the client connects, or';
    return `Nobody answered the handshake of ${url}. ${remedy} call socket.openHandshake().respond().`;
  }
  if (waiting > 0) {
    const count = waiting === 1 ? '1 event was' : `${waiting} events were`;
    return `${count} still waiting to be delivered on ${url}, one to a task. Await flushServersAsync() first.`;
  }
  return held && `The link of ${url} is ${held}, and holds what was sent. Call socket.resume().`;
}
