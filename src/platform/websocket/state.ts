import { writeShared } from '../../base/shared.js';
import type { Realm } from './socket/realm.js';

/** A target's fake `WebSocket`, made once. */
export interface FakeClass {
  readonly realm: Realm;
  readonly Fake: typeof WebSocket;
  /** The class that was last put on the global: the fake, or a subclass of it. */
  Placed?: typeof WebSocket;
  /** The class that was on the global before that. */
  Real?: typeof WebSocket;
  /** Puts `Real` back on the global. */
  restore?: () => void;
  /** True while the real class is being constructed. */
  passingThrough?: boolean;
}

interface PatchState {
  /** The fake class of each target. A fake class outlives its installations. */
  readonly fakes: WeakMap<object, FakeClass>;
  /** The stand-ins for the native class that `forwardWebSocket()` has made. */
  readonly forwarders: WeakSet<object>;
  /** The prototypes that `bridgeSubclass()` has made. */
  readonly bridges: WeakSet<object>;
  realSockets: { url: string; socket: WeakRef<WebSocket>; atImport: boolean }[];
}

/** What all copies of the package know of the global `WebSocket`. */
export function patchState(): PatchState {
  return (writeShared<{ webSocket: PatchState }>().webSocket ??= {
    fakes: new WeakMap(),
    forwarders: new WeakSet(),
    bridges: new WeakSet(),
    realSockets: [],
  });
}
