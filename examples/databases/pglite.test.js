import { PGlite } from '@electric-sql/pglite';
import { eq } from 'drizzle-orm';
import { pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { placeOrder, SHOP, startShop } from './shop.js';

const charges = pgTable('charges', { order: text('order_id') });
const pglite = new PGlite();

beforeAll(() => pglite.exec('CREATE TABLE charges (order_id text)'));
afterAll(() => pglite.close());

const ordering = (charge) => async (network) => {
  const client = network.dependency('database', pglite, {
    onCrash: () => pglite.exec('ROLLBACK'),
  });
  await client.exec('ROLLBACK; DELETE FROM charges');
  const db = drizzle({ client });
  serveApp(SHOP, () => startShop((order) => charge(db, order)));

  placeOrder('order 1');
  await network.run(1000);
  await network.heal(60_000);

  expect(await db.select().from(charges)).toEqual([{ order: 'order 1' }]);
};

it('charges once, whatever fails', () => {
  const chargeOnce = (db, order) =>
    db.transaction(async (tx) => {
      const earlier = await tx.select().from(charges).where(eq(charges.order, order));
      if (earlier.length === 0) await tx.insert(charges).values({ order });
    });
  return explore(ordering(chargeOnce), { faults: 1 });
});

it('finds the server that charges for each attempt', async () => {
  const chargeAlways = (db, order) => db.insert(charges).values({ order });
  await expect(explore(ordering(chargeAlways))).rejects.toThrow('Fails after 1 fault');
});

it('is told to wrap the driver, and not Drizzle', async () => {
  const scenario = (network) =>
    network
      .dependency('db', drizzle({ client: pglite }))
      .insert(charges)
      .values({ order: 'a' });
  await expect(explore(scenario)).rejects.toThrow('Wrap the driver and not the query builder');
});
