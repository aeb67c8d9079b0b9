import type { Undo } from '../../../base/disposer.js';
import { toHttpAddress } from '../../../network/address.js';
import { listenToChannels } from '../diagnostics-channels.js';

type RequestMessage = { request: { origin: unknown; upgrade?: string } };
type ConnectMessage = { connectParams: { protocol: string; host: string } };

/** What a socket is opened for. */
export type Purpose = 'upgrade' | 'other';

/** Learns what undici's sockets are for: undici announces each request, and each socket before it connects. */
export class UndiciWatch {
  readonly stop: Undo;
  /** The origins of the upgrade requests that have no socket yet. */
  readonly #pendingUpgrades: (string | undefined)[] = [];
  #connectingTo: string | undefined;

  constructor() {
    this.stop = listenToChannels({
      'undici:request:create': ({ request }: RequestMessage) => {
        if (request.upgrade?.toLowerCase() !== 'websocket') return;
        this.#pendingUpgrades.push(toHttpAddress(String(request.origin))?.origin);
      },
      'undici:client:beforeConnect': ({ connectParams: { protocol, host } }: ConnectMessage) => {
        this.#connectingTo = toHttpAddress(`${protocol}//${host}`)?.origin;
      },
    });
  }

  /** The purpose of the socket that is connecting to this origin now, if that socket is undici's. */
  takePurpose(origin: string): Purpose | undefined {
    if (this.#connectingTo !== origin) return undefined;
    this.#connectingTo = undefined;
    const index = this.#pendingUpgrades.indexOf(origin);
    if (index < 0) return 'other';
    this.#pendingUpgrades.splice(index, 1);
    return 'upgrade';
  }
}
