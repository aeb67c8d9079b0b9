import type { Global } from '../../../../base/global.js';
import type { CallWatcher } from './call-watcher.js';

/** A channel that stayed open would hear the messages of the next run. */
export function closeChannelsWithRun(watcher: CallWatcher, global: Partial<Global>): void {
  watcher.intercept(global, ['BroadcastChannel'], {
    construct(original, args, target): object {
      const channel = Reflect.construct(original, args, target) as BroadcastChannel;
      watcher.listener.atEnd(() => channel.close());
      return channel;
    },
  });
}

/** A browser's channels get a message in the order of their creation. Once a new one has it, all others have. */
export function awaitBroadcasts(watcher: CallWatcher, Channel: typeof BroadcastChannel): void {
  watcher.intercept(Channel.prototype, ['postMessage'], {
    apply(post, self: BroadcastChannel, args): void {
      // The browser's own name for the channel, which differs from `self.name` on a named device.
      const newest = new Channel(Reflect.get(Channel.prototype, 'name', self));
      watcher.listener.atEnd(() => newest.close());
      Reflect.apply(post, self, args);
      newest.onmessage = (): void => newest.close();
      watcher.awaitEvent(newest, ['message', 'messageerror']);
    },
  });
}
