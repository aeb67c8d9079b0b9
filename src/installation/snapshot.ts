import type { Channel } from '../network/channel.js';
import { entriesOf, titleOf, type ShownEntry } from '../network/connection/transcript-preview.js';
import type { Network } from '../network/network.js';
import { causesIn } from './causes.js';
import type { Hints } from './hints.js';

const MAX_CONNECTIONS = 5;

export const WHERE_TO_READ = "Each cause has its remedy in ws-double's docs/troubleshooting.md.";

/** A connection at one moment. */
export interface ConnectionSnapshot {
  readonly href: string;
  readonly title: string;
  readonly transcript: readonly ShownEntry[];
}

/** What a failure is explained from. A snapshot holds no connection, so it may outlive `uninstall()`. */
export interface Snapshot {
  /** How many connections and requests there were in all. */
  readonly count: number;
  /** The newest connections. */
  readonly connections: readonly ConnectionSnapshot[];
  /** The possible causes, a line each. */
  readonly causes: readonly string[];
}

/** The parts of an installation that a snapshot is taken from. */
interface SnapshotSource {
  readonly network: Network;
  readonly hints: Hints;
}

/** `lacksSocket` is whether the failure is a socket that never came. */
export function snapshotOf({ network, hints }: SnapshotSource, lacksSocket = false): Snapshot {
  const count = network.channels.length;
  const newest = network.channels.slice(-MAX_CONNECTIONS);
  const servers = network.servers.map(({ matcher }) => matcher);
  const generalCauses = hints.list();
  const channelCauses = newest.flatMap((channel) => causesIn(channel, servers));
  const distinct = new Set([...generalCauses, ...channelCauses]);
  const causes = Array.from(distinct, (cause) => `Possible cause: ${cause}`);
  const isSocketMissing = lacksSocket || count === 0;
  if (isSocketMissing && generalCauses.length === 0) causes.push(hints.unseen());
  return { count, connections: newest.map(snapshotChannel), causes };
}

function snapshotChannel(channel: Channel): ConnectionSnapshot {
  return { href: channel.address.href, title: titleOf(channel), transcript: entriesOf(channel) };
}

/** The causes as the end of an error's message. */
export function explain({ causes }: Snapshot): string {
  return causes.length > 0 ? ['', ...causes, WHERE_TO_READ].join('\n') : '';
}
