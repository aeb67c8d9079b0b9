import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { flushServersAsync, install, uninstall } from 'ws-double/jest';
import { serveSignalR } from 'ws-double/signalr';

beforeEach(() => install());
afterEach(() => uninstall());

async function connect() {
  const builder = new HubConnectionBuilder().withUrl('https://example.test/hub');
  const client = builder.configureLogging(LogLevel.None).build();
  await client.start();
  return client;
}

it('invokes methods both ways', async () => {
  const hub = serveSignalR('https://example.test/hub');
  hub.on('Add', (a, b) => a + b);
  const client = await connect();
  expect(await client.invoke('Add', 1, 2)).toBe(3);

  client.on('Confirm', (question) => `${question} Yes.`);
  const [first] = hub.clients();
  expect(await first.invoke('Confirm', 'Sure?')).toBe('Sure? Yes.');
  await client.stop();
});

it('speaks to one client, and waits for a call', async () => {
  const hub = serveSignalR('/hub');
  const [one, other] = [await connect(), await connect()];
  one.on('Ring', () => void one.send('Answer', 'one'));
  other.on('Ring', () => void other.send('Answer', 'other'));
  hub.clients()[1].emit('Ring');
  expect(await hub.nextCall('answer')).toEqual(['other']);
  await expect(hub.nextCall('Answer', { timeout: 5 })).rejects.toThrow(`call 'Answer' ("other")`);
  hub.clients()[0].close();
  expect(hub.clients().map(({ id }) => id)).toEqual([other.connectionId]);
  await other.stop();
});

it('ends a cancelled stream at once', async () => {
  const hub = serveSignalR('/hub');
  hub.on('Watch', async function* () {
    yield 1;
    await new Promise(() => {});
  });
  const client = await connect();
  const stream = client.stream('Watch');
  await new Promise((resolve) => {
    const subscription = stream.subscribe({ next: () => resolve(subscription.dispose()) });
  });
  await flushServersAsync();
  expect(hub.connections.last().transcript().at(-1).data).toContain('"type":3');
  await client.stop();
});

it('refuses an unknown option', () => {
  expect(() => serveSignalR('/hub', { auth: true })).toThrow("unknown option 'auth'");
});
