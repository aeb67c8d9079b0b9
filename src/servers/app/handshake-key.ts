import { nodeModule } from '../../base/node-module.js';
import type { Network } from '../../network/network.js';

const KEY_BYTES = 16;

const keyCounts = /* @__PURE__ */ new WeakMap<Network, number>();

/**
 * A `Sec-WebSocket-Key` that no other socket of this network has, since some servers take it for the
 * client's id. The keys look random, and are the same in every run.
 */
export function nextHandshakeKey(network: Network): string {
  const { createHash } = nodeModule<typeof import('node:crypto')>('node:crypto')!;
  const count = (keyCounts.get(network) ?? 0) + 1;
  keyCounts.set(network, count);
  return createHash('sha1').update(`${count}`).digest().toString('base64', 0, KEY_BYTES);
}
