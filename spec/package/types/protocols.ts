import { connections } from 'ws-double';
import { serveGraphql } from 'ws-double/graphql';
import 'ws-double/page';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';

interface Heard {
  join(room: string, done: (members: number) => void): void;
}
interface Emitted {
  news(text: string): void;
}

export async function named(): Promise<[string, number, string]> {
  const io = serveSocketIo<Heard, Emitted>('*');
  io.on('connection', (client) => client.on('join', (room, done) => done(room.length)));
  io.on('join', (room) => room.length);
  io.to('lobby').emit('news', 'a');
  // @ts-expect-error: there is no such event
  io.emit('nwes', 'a');

  const hub = serveSignalR<{ Add(a: number, b: number): number }, Emitted>('*');
  // @ts-expect-error: it takes text
  hub.emit('news', 1);
  // @ts-expect-error: there is no such destination
  serveStomp<'/a'>('*').publish('/b', '');

  const api = serveGraphql<{ Price(variables: { name: string }): { price: number } }>('*');
  // @ts-expect-error: the price is a number
  api.on('Price', (operation) => operation.next({ data: { price: '1' } }));
  const { variables } = await api.nextOperation({ operationName: 'Price' });

  return [(await io.nextEvent('join'))[0], (await hub.nextCall('Add'))[1], variables.name];
}

export function unnamed(): Uint8Array[] {
  serveSocketIo('*').on('connection', (client) => {
    client.on('add', (a, b, done) => done(a + b, client.handshake.auth.token));
  });
  window.mws.track('/chat');
  WsDouble.serve('/chat');
  connections().first().emitPing('a');
  return connections().first().sentPongs();
}
