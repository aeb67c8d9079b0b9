import { HttpTransportType, HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { flushServers, install, uninstall, withMock } from 'ws-double/jest';
import { serveSignalR } from 'ws-double/signalr';

const URL = 'https://example.test/hub';
const HOUR = 3_600_000;

async function connect(configure = (builder) => builder) {
  const builder = new HubConnectionBuilder()
    .withUrl(URL, { skipNegotiation: true, transport: HttpTransportType.WebSockets })
    .configureLogging(LogLevel.None);
  const client = configure(builder).build();
  await client.start();
  return client;
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

describe('a hub', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('invokes methods both ways', async () => {
    const hub = serveSignalR('https://example.test/hub');
    hub.on('Add', (a, b) => a + b);
    const client = new HubConnectionBuilder()
      .withUrl('https://example.test/hub', {
        skipNegotiation: true,
        transport: HttpTransportType.WebSockets,
      })
      .configureLogging(LogLevel.None)
      .build();
    await client.start();
    expect(await client.invoke('Add', 1, 2)).toBe(3);

    const onNews = jest.fn();
    client.on('News', onNews);
    hub.emit('News', 'Extra');
    expect(onNews).toHaveBeenCalledWith('Extra');
    await client.stop();
  });

  it('records a send, which has no result', async () => {
    const hub = serveSignalR(URL);
    await (await connect()).send('Note', 'a', 1);
    flushServers();
    expect(hub.received('note')).toEqual([['a', 1]]);
  });

  it("gets the client's result or error", async () => {
    const hub = serveSignalR(URL);
    (await connect()).on('Confirm', (question) => `${question} Yes.`);
    expect(await hub.invoke('Confirm', 'Sure?')).toBe('Sure? Yes.');
    await expect(hub.invoke('Missing')).rejects.toThrow("Client didn't provide a result");
  });

  it('answers with an error if a handler throws or is missing', async () => {
    serveSignalR(URL).on('Save', () => Promise.reject(new Error('Disk full')));
    const client = await connect();
    await expect(client.invoke('Save')).rejects.toThrow('Disk full');
    await expect(client.invoke('Missing')).rejects.toThrow("Unknown hub method 'Missing'");
  });

  it('streams', async () => {
    serveSignalR(URL).on('Count', (to) => [1, to]);
    const stream = (await connect()).stream('Count', 2);
    const items = [];
    await new Promise((complete, error) =>
      stream.subscribe({ next: (item) => items.push(item), complete, error }),
    );
    expect(items).toEqual([1, 2]);
  });

  it('keeps the client connected while the clock runs an hour ahead', async () => {
    const hub = serveSignalR(URL);
    hub.on('Alive', () => true);
    const client = await connect();
    jest.advanceTimersByTime(HOUR);
    await jest.advanceTimersByTimeAsync(HOUR);
    expect(await client.invoke('Alive')).toBe(true);
    expect(hub.connections.first()).toHaveSent('{"type":6}\x1e');
  });

  it('lets the client time out once it is stopped', async () => {
    const hub = serveSignalR(URL);
    const client = await connect();
    const closed = new Promise((resolve) => client.onclose(resolve));
    hub.stop();
    await jest.advanceTimersByTimeAsync(30_000);
    expect((await closed).message).toMatch('Server timeout');
  });

  it('closes with an error', async () => {
    const hub = serveSignalR(URL);
    const client = await connect();
    const closed = new Promise((resolve) => client.onclose(resolve));
    hub.close({ error: 'Shutting down' });
    expect((await closed).message).toMatch('Shutting down');
  });

  it('lets the client reconnect', async () => {
    const hub = serveSignalR(URL);
    const client = await connect((builder) => builder.withAutomaticReconnect([100]));
    const reconnected = new Promise((resolve) => client.onreconnected(resolve));
    hub.close({ allowReconnect: true });
    await jest.advanceTimersByTimeAsync(100);
    await reconnected;
    expect([client.state, hub.connections.count()]).toEqual(['Connected', 2]);
  });
});

it('leaves no timer of its own after uninstall()', async () => {
  let timers;
  await withMock(async () => {
    serveSignalR(URL);
    await connect();
    timers = jest.getTimerCount();
  });
  expect(jest.getTimerCount()).toBe(timers - 1);
});
