import { combineUndos, type Undo } from '../../base/disposer.js';
import { nodeModule } from '../../base/node-module.js';

type Channels = typeof import('node:diagnostics_channel');

/** Node keeps a channel only weakly, and making one anew for each test is slow. */
const channels: Record<string, import('node:diagnostics_channel').Channel> = {};

/** Subscribes to Node's diagnostics channels, by their names. Outside Node this does nothing. */
export function listenToChannels(listeners: Record<string, (message: never) => void>): Undo {
  const module = nodeModule<Channels>('node:diagnostics_channel');
  if (!module) return () => {};
  const undos = Object.entries(listeners as Record<string, () => void>).map(([name, listener]) => {
    const channel = (channels[name] ??= module.channel(name));
    channel.subscribe(listener);
    return () => channel.unsubscribe(listener);
  });
  return combineUndos(undos);
}
