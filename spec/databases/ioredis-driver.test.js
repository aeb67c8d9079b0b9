import { createServer } from 'node:http';
import { Redis } from 'ioredis';
import { serveApp } from 'ws-double/app';
import { search } from './support.js';

const publisher = new Redis(process.env.REDIS_URL);
const subscriber = new Redis(process.env.REDIS_URL);
afterAll(() => Promise.all([publisher.quit(), subscriber.quit()]));

it('a published message arrives in no virtual time, and only at the server that is alive', async () => {
  const { warnings } = await search(async (network) => {
    const heard = [];
    const start = Date.now();
    const incoming = network.dependency('subscriber', subscriber);
    const outgoing = network.dependency('publisher', publisher);
    const server = serveApp('https://example.test', () => {
      incoming.on('message', (_, text) => heard.push(`${text} at ${Date.now() - start}`));
      void incoming.subscribe('news');
      return createServer();
    });
    await network.heal(1000);
    await outgoing.publish('news', 'first');
    server.crash();
    await outgoing.publish('news', 'lost');
    await server.restart();
    await network.heal(1000);
    await outgoing.publish('news', 'second');
    expect(heard).toEqual(['first at 1000', 'second at 2000']);
  });
  expect(warnings).toBe('');
  expect(subscriber.listenerCount('message')).toBe(0);
});

it('a client that the scenario makes is waited for, with no warning', async () => {
  const { warnings } = await search(async (network) => {
    const client = new Redis(process.env.REDIS_URL);
    try {
      expect(await network.dependency('redis', client).echo('hello')).toBe('hello');
      await network.run(1);
    } finally {
      client.disconnect();
    }
  });
  expect(warnings).toBe('');
});

it("the driver's own reconnect runs while virtual time stands still", () =>
  search(
    async (network) => {
      const redis = network.dependency('redis', publisher);
      const start = Date.now();
      await redis.ping();
      await redis.disconnect(true);
      expect(await redis.echo('again')).toBe('again');
      expect(Date.now()).toBe(start);
    },
    { faults: 0 },
  ));
