import { truncate } from '../base/preview.js';
import type { Channel } from '../network/channel.js';
import { isConnection, type Connection } from '../network/connection/connection.js';
import { CONNECTING } from '../network/connection/ready-state.js';
import type { UrlMatcher } from '../network/url-pattern.js';

const MAX_SERVERS_LISTED = 5;

/** What there is about this channel that could explain a failed test, each with its remedy. */
export function causesIn(channel: Channel, servers: UrlMatcher[]): string[] {
  const knownToServer = isConnection(channel)
    ? channel.server?.possibleCause?.(channel)
    : undefined;
  return [whyStuck(channel, servers), knownToServer].filter((cause) => cause !== undefined);
}

function whyStuck(channel: Channel, servers: UrlMatcher[]): string | undefined {
  if (isConnection(channel) && lacksServer(channel)) return whyUnanswered(channel, servers);
  const { address, link, inbox } = channel;
  if (inbox.waiting > 0) {
    const count = inbox.waiting === 1 ? '1 event was' : `${inbox.waiting} events were`;
    return `${count} still waiting to be delivered on ${truncate(address.href)}. Await flushServersAsync() first.`;
  }
  if (link.hold && !channel.isClosed) {
    const call = link.hold === 'stalled' ? 'stall()' : 'silence()';
    return `The connection to ${truncate(address.href)} was paused by ${call}, and holds what was sent. Call connection.resume().`;
  }
  return undefined;
}

function whyUnanswered({ address }: Connection, servers: UrlMatcher[]): string {
  const url = truncate(address.href);
  const lateServer = servers.find((server) => server.test(address));
  if (lateServer) {
    return (
      `The server for ${lateServer.description} came too late for ${url}: it takes only the sockets made after it. ` +
      'Start the server before the client connects, or answer with connection.openHandshake().respond().'
    );
  }
  const places = [...new Set(servers.map((server) => server.description))];
  const remedy =
    places.length > 0
      ? `The servers are at ${places.slice(0, MAX_SERVERS_LISTED).join(', ')}: correct the URL of one, or`
      : 'Start a server with serve() before the client connects, or';
  return `Nobody answered the handshake of ${url}. ${remedy} call socket.openHandshake().respond().`;
}

/** Whether the handshake is waiting for nobody, or was until the application gave up. */
function lacksServer({ readyState, closedByApplication, server, response }: Connection): boolean {
  return (readyState === CONNECTING || closedByApplication) && !server && !response;
}
