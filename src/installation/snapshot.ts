import type { Connection } from '../network/connection/connection.js';
import { entriesOf, titleOf, type ShownEntry } from '../network/connection/transcript-preview.js';
import { causeIn } from './causes.js';
import type { Hints } from './hints.js';
import type { UrlMatcher } from '../network/url-pattern.js';

const MAX_CONNECTIONS = 5;

export const WHERE_TO_READ = "Each cause has its remedy in ws-double's docs/troubleshooting.md.";

/** A connection at one moment. */
export interface ConnectionSnapshot {
  readonly href: string;
  readonly title: string;
  readonly transcript: readonly ShownEntry[];
}

/** What a failure is explained from. It holds no connection, so it may outlive `uninstall()`. */
export interface Snapshot {
  readonly count: number;
  /** The newest connections. */
  readonly connections: readonly ConnectionSnapshot[];
  /** The possible causes, a line each. */
  readonly causes: readonly string[];
}

/** What this needs of an installation. */
interface Seen {
  readonly tracker: { readonly everything: readonly Connection[] };
  readonly servers: readonly { readonly matcher: UrlMatcher }[];
  readonly hints: Hints;
}

/** `lacksSocket` is whether the failure is a socket that never came. */
export function snapshotOf({ tracker, servers, hints }: Seen, lacksSocket = false): Snapshot {
  const { length: count } = tracker.everything;
  const newest = tracker.everything.slice(-MAX_CONNECTIONS);
  const matchers = servers.map(({ matcher }) => matcher);
  const listed = hints.list();
  const found = new Set([...listed, ...newest.flatMap((it) => causeIn(it, matchers) ?? [])]);
  const causes = Array.from(found, (cause) => `Possible cause: ${cause}`);
  if (listed.length === 0 && (lacksSocket || count === 0)) causes.push(hints.unseen());
  return { count, connections: newest.map(sight), causes };
}

function sight(it: Connection): ConnectionSnapshot {
  return { href: it.request.address.href, title: titleOf(it), transcript: entriesOf(it) };
}

/** The causes as the end of an error's message. */
export function explain({ causes }: Snapshot): string {
  return causes.length > 0 ? ['', ...causes, WHERE_TO_READ].join('\n') : '';
}
