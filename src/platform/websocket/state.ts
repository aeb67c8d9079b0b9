import { writeShared } from '../../base/shared.js';
import type { Realm } from './socket/realm.js';

/** A target's fake `WebSocket`, made once. */
export interface FakeClass {
  readonly realm: Realm;
  readonly Fake: typeof WebSocket;
  /** What was last made the global: the fake, or a subclass. */
  Placed?: typeof WebSocket;
  /** The class that it last replaced. */
  Real?: typeof WebSocket;
  /** Puts that class back. */
  restore?: () => void;
  /** True while the real class is being constructed. */
  passingThrough?: boolean;
}

interface PatchState {
  /** The fake class of each target, which outlives an installation. */
  readonly fakes: WeakMap<object, FakeClass>;
  readonly forwarders: WeakSet<object>;
  /** The classes' prototypes that serve both real and fake sockets. */
  readonly bridges: WeakSet<object>;
  realSockets: { url: string; socket: WeakRef<WebSocket>; atImport: boolean }[];
}

export function patchState(): PatchState {
  return (writeShared<{ webSocket: PatchState }>().webSocket ??= {
    fakes: new WeakMap(),
    forwarders: new WeakSet(),
    bridges: new WeakSet(),
    realSockets: [],
  });
}
