import pg from 'pg';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { placeOrder, SHOP, startShop } from './shop.js';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });

beforeAll(() => pool.query('CREATE TABLE IF NOT EXISTS charges (order_id text)'));
afterAll(() => pool.end());

async function chargeOnce(database, order) {
  const client = await database.connect();
  try {
    await client.query('BEGIN');
    await client.query('SELECT pg_advisory_xact_lock(hashtext($1))', [order]);
    const { rowCount } = await client.query('SELECT FROM charges WHERE order_id = $1', [order]);
    if (rowCount === 0) await client.query('INSERT INTO charges VALUES ($1)', [order]);
    await client.query('COMMIT');
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
}

const ordering = (charge) => async (network) => {
  const database = network.dependency('database', pool);
  await database.query('DELETE FROM charges');
  serveApp(SHOP, () => startShop((order) => charge(database, order)));

  placeOrder('order 1');
  await network.run(1000);
  await network.heal(60_000);

  const { rows } = await database.query('SELECT * FROM charges');
  expect(rows).toEqual([{ order_id: 'order 1' }]);
};

it('charges once, whatever fails', () => explore(ordering(chargeOnce), { faults: 1 }));

it('finds the server that charges for each attempt', async () => {
  const chargeAlways = (database, order) =>
    database.query('INSERT INTO charges VALUES ($1)', [order]);
  await expect(explore(ordering(chargeAlways))).rejects.toThrow('Fails after 1 fault');
});
