import type { Channel } from '../network/channel.js';
import { entriesOf, titleOf, type ShownEntry } from '../network/connection/transcript-preview.js';
import type { Network } from '../network/network.js';
import { causeIn } from './causes.js';
import type { Hints } from './hints.js';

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
  readonly network: Network;
  readonly hints: Hints;
}

/** `lacksSocket` is whether the failure is a socket that never came. */
export function snapshotOf({ network, hints }: Seen, lacksSocket = false): Snapshot {
  const { length: count } = network.channels;
  const newest = network.channels.slice(-MAX_CONNECTIONS);
  const matchers = network.servers.map(({ matcher }) => matcher);
  const listed = hints.list();
  const found = new Set([...listed, ...newest.flatMap((it) => causeIn(it, matchers) ?? [])]);
  const causes = Array.from(found, (cause) => `Possible cause: ${cause}`);
  if (listed.length === 0 && (lacksSocket || count === 0)) causes.push(hints.unseen());
  return { count, connections: newest.map(snapshotChannel), causes };
}

function snapshotChannel(channel: Channel): ConnectionSnapshot {
  return { href: channel.address.href, title: titleOf(channel), transcript: entriesOf(channel) };
}

/** The causes as the end of an error's message. */
export function explain({ causes }: Snapshot): string {
  return causes.length > 0 ? ['', ...causes, WHERE_TO_READ].join('\n') : '';
}
