import { truncate } from '../base/preview.js';
import type { Connection } from '../network/connection/connection.js';
import { CONNECTING } from '../network/connection/ready-state.js';
import type { UrlMatcher } from '../network/url-pattern.js';

const MAX_SERVERS = 5;

/** What there is about this connection that could explain a failure. */
export function causeIn(connection: Connection, servers: UrlMatcher[]): string | undefined {
  const { request, readyState, link, inbox, server, response } = connection;
  const isWaiting = readyState === CONNECTING || connection.closedByApplication;
  const unanswered = isWaiting && !server && !response;
  const { waiting } = inbox;
  const held = !connection.closed && link.hold;
  if (!unanswered && waiting === 0 && !held) return undefined;
  const url = truncate(request.address.href);
  const lateServer = unanswered && servers.find((it) => it.test(request.address))?.description;
  if (lateServer) {
    return (
      `The server for ${lateServer} came too late for ${url}: it takes only the sockets made after it. ` +
      'Start the server before the client connects, or answer with socket.openHandshake().respond().'
    );
  }
  if (unanswered) {
    const places = [...new Set(servers.map((it) => it.description))]
      .slice(0, MAX_SERVERS)
      .join(', ');
    const remedy = places
      ? `The servers are at ${places}: correct the URL of one, or`
      : 'Start a server with serve() before the client connects, or';
    return `Nobody answered the handshake of ${url}. ${remedy} call socket.openHandshake().respond().`;
  }
  if (waiting > 0) {
    const count = waiting === 1 ? '1 event was' : `${waiting} events were`;
    return `${count} still waiting to be delivered on ${url}, one to a task. Await flushServersAsync() first.`;
  }
  return `The link of ${url} is ${held}, and holds what was sent. Call socket.resume().`;
}
