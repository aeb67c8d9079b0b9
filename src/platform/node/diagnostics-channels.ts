import { nodeModule } from '../../base/node-module.js';

type Channels = typeof import('node:diagnostics_channel');

/** Node keeps a channel only weakly, and making one anew for each test is slow. */
const kept: Record<string, import('node:diagnostics_channel').Channel> = {};

/** Subscribes to Node's diagnostics channels, where there are any. Returns the undo. */
export function listenToChannels(listeners: Record<string, (message: never) => void>): () => void {
  const module = nodeModule<Channels>('node:diagnostics_channel');
  const entries = module ? (Object.entries(listeners) as [string, () => void][]) : [];
  for (const [name, listener] of entries) {
    (kept[name] ??= module!.channel(name)).subscribe(listener);
  }
  return () => entries.forEach(([name, listener]) => kept[name]!.unsubscribe(listener));
}
