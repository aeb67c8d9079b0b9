import { listenToChannels } from '../diagnostics-channels.js';

export interface RealRequest {
  readonly url: string;
  readonly upgrade: boolean;
  readonly client: 'http' | 'undici';
}

type HttpMessage = { request: import('node:http').ClientRequest };
type UndiciMessage = { request: { origin: unknown; path: string; upgrade?: string } };

function toRealRequest(url: string, upgradeTo: unknown, client: 'http' | 'undici'): RealRequest {
  const upgrade = /^websocket$/i.test(String(upgradeTo));
  return { url: upgrade ? url.replace(/^http/, 'ws') : url, upgrade, client };
}

/** Hears of the requests that leave the process, and changes none. Returns the undo. */
export function watchRealRequests(onRequest: (request: RealRequest) => void): () => void {
  return listenToChannels({
    'http.client.request.start'({ request }: HttpMessage): void {
      if (isInMemory(request)) return;
      const url = `${request.protocol}//${request.getHeader('host') ?? request.host}${request.path}`;
      onRequest(toRealRequest(url, request.getHeader('upgrade'), 'http'));
    },
    'undici:request:create'({ request: { origin, path, upgrade } }: UndiciMessage): void {
      onRequest(toRealRequest(String(origin).replace(/\/$/, '') + path, upgrade, 'undici'));
    },
  });
}

function isInMemory({ socket }: HttpMessage['request']): boolean {
  return !!socket && 'joinTo' in socket;
}
