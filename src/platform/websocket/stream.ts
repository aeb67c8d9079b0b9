import type { Global } from '../../base/global.js';
import { intercept } from '../patch.js';

/** Hears of each `WebSocketStream`, where there is such a class, and leaves it real. Returns the undo. */
export function watchWebSocketStreams(global: Global, hear: (url: string) => void): () => void {
  return intercept(global, 'WebSocketStream', 'watch', {
    construct(Real, args, target): object {
      const stream = Reflect.construct(Real, args, target) as { url?: string };
      hear(String(stream.url ?? args[0]));
      return stream;
    },
  });
}
