import { connections, flushServers, install, serve, withMock, type FakeWebSocket } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import { getScript, type ManualWebSocket } from 'ws-double/page';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';

export async function core(): Promise<[WebSocket, number, string, number[]]> {
  install({ target: window, only: ['/a', /b/, (url) => url.port === ''], wrap: (run) => run() });
  serve('*', { message: (data, each) => each.emitMessage(data) }).broadcast(new Blob([]));
  flushServers();
  const connection: FakeWebSocket = await connections().next({ timeout: 5 });
  connection.openHandshake().respondWith({ headers: { 'Sec-WebSocket-Protocol': 'a' } });

  // @ts-expect-error: there is no such option
  install({ holdclose: true });
  // @ts-expect-error: there is no such hook
  serve('*', { onMessage() {} });
  // @ts-expect-error: an object goes to emitJson
  connection.emitMessage({ a: 1 });
  // @ts-expect-error: it is read-only
  connection.readyState = 1;

  return [
    connection,
    withMock(() => 1),
    await withMock(async () => ''),
    connection.sentJson<number>(),
  ];
}

export async function others(mws: ManualWebSocket): Promise<string[]> {
  (await mws.when('/chat')).readyState = mws.readyState.OPEN;
  serveSocketIo('*')
    .of('/admin')
    .on('add', (a: number, b: number) => a + b);
  serveSignalR('*').emit('Tick', 1);
  // @ts-expect-error: a body is text or bytes
  serveStomp('*').publish('/topic', {});
  return [getScript(), (await serveGraphql('*').nextOperation()).query];
}
