import { Redis } from 'ioredis';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { placeOrder, SHOP, startShop } from './shop.js';

const client = new Redis(process.env.REDIS_URL);
afterAll(() => client.quit());

const ordering = (charge) => async (network) => {
  const redis = network.dependency('redis', client);
  await redis.del('charges');
  serveApp(SHOP, () => startShop((order) => charge(redis, order)));

  placeOrder('order 1');
  await network.run(1000);
  await network.heal(60_000);

  expect(await redis.lrange('charges', 0, -1)).toEqual(['order 1']);
};

it('charges once, whatever fails', () => {
  const chargeOnce = (redis, order) =>
    redis.multi().lrem('charges', 0, order).rpush('charges', order).exec();
  return explore(ordering(chargeOnce), { faults: 1 });
});

it('finds the server that charges for each attempt', async () => {
  const chargeAlways = (redis, order) => redis.rpush('charges', order);
  await expect(explore(ordering(chargeAlways))).rejects.toThrow('Fails after 1 fault');
});
