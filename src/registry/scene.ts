import type { Connection } from '../connection/connection.js';
import { CONNECTING } from '../connection/ready-state.js';
import { entriesOf, titleOf, type ShownEntry } from '../connection/transcript-preview.js';
import type { Clues, FrozenClues } from './clues.js';
import type { UrlMatcher } from './url-pattern.js';

const MAX_CONNECTIONS = 5;

/** A connection at one moment. */
export interface Sighting {
  readonly href: string;
  readonly title: string;
  readonly transcript: readonly ShownEntry[];
  /** Whether its handshake has had no answer, and no server is going to give one. */
  readonly unanswered: boolean;
  /** The pattern of a server that would have taken it, had it been there. */
  readonly lateServer: string | undefined;
  /** What holds its link up. */
  readonly held: 'stalled' | 'silent' | undefined;
  /** How many events have arrived, and wait for their tasks. */
  readonly waiting: number;
}

/** What a failure is explained from. It holds no connection, so it may outlive `uninstall()`. */
export interface Scene extends FrozenClues {
  readonly count: number;
  /** The newest connections. */
  readonly sightings: readonly Sighting[];
  /** The patterns of the servers. */
  readonly servers: readonly string[];
}

/** What this needs of an installation. */
interface Seen {
  readonly tracker: { readonly everything: readonly Connection[] };
  readonly servers: readonly { readonly matcher: UrlMatcher }[];
  readonly clues: Clues;
}

export function sceneOf({ tracker, servers, clues }: Seen): Scene {
  return {
    count: tracker.everything.length,
    sightings: tracker.everything.slice(-MAX_CONNECTIONS).map((it) => sight(it, servers)),
    servers: servers.map(({ matcher }) => matcher.description),
    ...clues.freeze(),
  };
}

function sight(connection: Connection, servers: Seen['servers']): Sighting {
  const { request, readyState, link, server, response } = connection;
  const isWaiting = readyState === CONNECTING || connection.closedByApplication;
  const unanswered = isWaiting && !server && !response;
  return {
    href: request.address.href,
    title: titleOf(connection),
    transcript: entriesOf(connection),
    unanswered,
    lateServer: unanswered
      ? servers.find(({ matcher }) => matcher.test(request.address))?.matcher.description
      : undefined,
    held: connection.closed ? undefined : link.hold,
    waiting: connection.inbox.waiting,
  };
}
