import { nodeModule } from '../../base/node-module.js';

export interface RealRequest {
  readonly url: string;
  readonly upgrade: boolean;
  readonly client: 'http' | 'undici';
}

type Channels = typeof import('node:diagnostics_channel');
type HttpMessage = { request: import('node:http').ClientRequest };
type UndiciMessage = { request: { origin: unknown; path: string; upgrade?: string } };

function toRealRequest(url: string, upgradeTo: unknown, client: 'http' | 'undici'): RealRequest {
  const upgrade = /^websocket$/i.test(String(upgradeTo));
  return { url: upgrade ? url.replace(/^http/, 'ws') : url, upgrade, client };
}

/** Hears of the requests that leave the process, and changes none. Returns the undo. */
export function watchRealRequests(hear: (request: RealRequest) => void): () => void {
  const channels = nodeModule<Channels>('node:diagnostics_channel');
  if (!channels) return () => {};
  const listeners = Object.entries({
    'http.client.request.start'(message: unknown): void {
      const { request } = message as HttpMessage;
      const url = `${request.protocol}//${request.getHeader('host') ?? request.host}${request.path}`;
      hear(toRealRequest(url, request.getHeader('upgrade'), 'http'));
    },
    'undici:request:create'(message: unknown): void {
      const { origin, path, upgrade } = (message as UndiciMessage).request;
      hear(toRealRequest(String(origin).replace(/\/$/, '') + path, upgrade, 'undici'));
    },
  });
  for (const [name, listener] of listeners) channels.subscribe(name, listener);
  return () => {
    for (const [name, listener] of listeners) channels.unsubscribe(name, listener);
  };
}
