import { promisify } from 'node:util';
import sqlite3 from 'sqlite3';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { placeOrder, SHOP, startShop } from './shop.js';

const sqlite = new sqlite3.Database(':memory:');
const query = promisify(sqlite.all.bind(sqlite));

beforeAll(() => query('CREATE TABLE charges (order_id text)'));

const ordering = (sql) => async (network) => {
  await query('DELETE FROM charges');
  serveApp(SHOP, () => startShop((order) => query(sql, [order])));

  placeOrder('order 1');
  await network.run(1000);
  await network.heal(60_000);

  expect(await query('SELECT * FROM charges')).toEqual([{ order_id: 'order 1' }]);
};

it('charges once, whatever fails', () =>
  explore(ordering('INSERT INTO charges SELECT ?1 EXCEPT SELECT order_id FROM charges'), {
    faults: 1,
  }));

it('finds the server that charges for each attempt', async () => {
  const search = explore(ordering('INSERT INTO charges VALUES (?1)'));
  await expect(search).rejects.toThrow('Fails after 1 fault');
});
