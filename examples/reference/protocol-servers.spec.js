// The examples of docs/reference/protocol-servers.md.
import { io } from 'socket.io-client';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';

const next = (emitter, event) => new Promise((resolve) => emitter.once(event, resolve));

describe('every protocol server', () => {
  let server;
  let client;

  beforeEach(async () => {
    install();
    server = serveSocketIo('https://example.test');
    client = io('https://example.test', { forceNew: true, reconnection: false });
    await next(client, 'connect');
  });
  afterEach(async () => {
    client.disconnect();
    await flushServersAsync();
    uninstall();
  });

  it('clients()', () => {
    expect(server.clients()).toHaveSize(1);
  });

  it('nextClient()', async () => {
    const joined = await server.nextClient();
    expect(joined.id).toBe(client.id);
  });

  it('clearReceived()', async () => {
    client.emit('say', 'Hi');
    await flushServersAsync();
    server.clearReceived();
    expect(server.received('say')).toEqual([]);
  });

  it('connections', async () => {
    server.connections.mostRecent().drop();
    await flushServersAsync();
    expect(client.connected).toBe(false);
  });

  it('sessions()', async () => {
    client.disconnect();
    client = io('https://example.test', { forceNew: true, transports: ['polling'] });
    await flushServersAsync();
    server.sessions().at(-1).drop();
    expect(await next(client, 'disconnect')).toBe('transport error');
  });

  it('goOffline() and goOnline()', async () => {
    server.goOffline();
    await flushServersAsync();
    expect(client.connected).toBe(false);

    server.goOnline();
    client.connect();
    await flushServersAsync();
    expect(client.connected).toBe(true);
  });

  it('stop()', () => {
    server.stop();
    expect(server.connections.mostRecent()).toBeOpen();
  });
});
