// The examples of docs/reference/signalr.md.
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { flushServersAsync, install, uninstall } from 'ws-double';
import { serveSignalR } from 'ws-double/signalr';

const url = 'https://example.test/hub';
const clients = [];

async function connect(options = {}) {
  const builder = new HubConnectionBuilder().withUrl(url, options);
  const client = builder.configureLogging(LogLevel.None).build();
  clients.push(client);
  await client.start();
  return client;
}

async function tearDown() {
  for (const client of clients.splice(0)) await client.stop();
  uninstall();
}

describe('serveSignalR()', () => {
  beforeEach(() => install());
  afterEach(tearDown);

  it('accepts a client', async () => {
    serveSignalR('https://example.test/hub');
    const client = await connect();
    expect(client.state).toBe('Connected');
  });

  it('authorize', async () => {
    serveSignalR(url, { authorize: ({ accessToken }) => accessToken === 'valid' });
    await expectAsync(connect({ accessTokenFactory: () => 'old' })).toBeRejectedWithError(/401/);
  });
});

describe('a SignalR hub', () => {
  let hub;
  let client;

  beforeEach(async () => {
    install();
    hub = serveSignalR(url);
    client = await connect();
  });
  afterEach(tearDown);

  it('on()', async () => {
    hub.on('Add', (a, b) => a + b);
    expect(await client.invoke('Add', 1, 2)).toBe(3);
  });

  it('emit()', () => {
    const onNews = jasmine.createSpy();
    client.on('News', onNews);
    hub.emit('News', 'Extra');
    expect(onNews).toHaveBeenCalledWith('Extra');
  });

  it('invoke()', async () => {
    client.on('Confirm', () => 'yes');
    expect(await hub.invoke('Confirm')).toBe('yes');
  });

  it('nextCall()', async () => {
    client.send('Say', 'Hi');
    expect(await hub.nextCall('Say')).toEqual(['Hi']);
  });

  it('received()', async () => {
    await client.send('Say', 'Hi');
    expect(hub.received('Say')).toEqual([['Hi']]);
  });

  it('close()', async () => {
    hub.close();
    await flushServersAsync();
    expect(client.state).toBe('Disconnected');
  });

  it('close() with an error', async () => {
    const closed = new Promise((resolve) => client.onclose(resolve));
    hub.close({ error: 'Maintenance', allowReconnect: false });
    expect((await closed).message).toContain('Maintenance');
  });

  it('a client', async () => {
    client.on('Confirm', () => 'yes');
    const [first] = hub.clients();
    expect(await first.invoke('Confirm')).toBe('yes');
  });
});
