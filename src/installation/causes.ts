import { truncate } from '../base/preview.js';
import type { Channel } from '../network/channel.js';
import { isConnection, type Connection } from '../network/connection/connection.js';
import { CONNECTING } from '../network/connection/ready-state.js';
import type { UrlMatcher } from '../network/url-pattern.js';

const MAX_SERVERS = 5;

/** What there is about this connection that could explain a failure. */
export function causeIn(channel: Channel, servers: UrlMatcher[]): string | undefined {
  const { address, link, inbox } = channel;
  const unanswered = isConnection(channel) && lacksServer(channel);
  const { waiting } = inbox;
  const held = !channel.isClosed && link.hold;
  if (!unanswered && waiting === 0 && !held) return undefined;
  const url = truncate(address.href);
  const lateServer = unanswered && servers.find((it) => it.test(address))?.description;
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

function lacksServer({ readyState, closedByApplication, server, response }: Connection): boolean {
  return (readyState === CONNECTING || closedByApplication) && !server && !response;
}
