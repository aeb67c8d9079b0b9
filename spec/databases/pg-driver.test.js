import { createServer } from 'node:http';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { serveApp } from 'ws-double/app';
import { search } from './support.js';

let pool;
beforeEach(() => {
  pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, connectionTimeoutMillis: 9000 });
});
// This never ends if a connection is still lent out.
afterEach(() => pool.end());

it('a slow query takes no virtual time, leaves no timer and causes no warning', async () => {
  const { warnings, complete } = await search(async (network) => {
    const database = network.dependency('database', pool);
    const start = Date.now();
    await database.query('SELECT pg_sleep(0.05)');
    expect(Date.now()).toBe(start);
    await network.run(60_000);
    expect(network.timers()).toEqual([]);
  });
  expect(warnings).toBe('');
  expect(complete).toBe(true);
});

it('a query with a callback is waited for', () =>
  search(async (network) => {
    let rows;
    network.dependency('database', pool).query('SELECT 1 AS one', (_, result) => {
      rows = result.rows;
    });
    await network.heal(0);
    expect(rows).toEqual([{ one: 1 }]);
  }));

it("a transaction of Drizzle's runs on a lent connection", () =>
  search(async (network) => {
    const db = drizzle({ client: network.dependency('database', pool) });
    const { rows } = await db.transaction((tx) => tx.execute(sql`SELECT 1 AS one`));
    expect(rows).toEqual([{ one: 1 }]);
  }));

async function lock(database) {
  const client = await database.connect();
  await client.query('BEGIN');
  await client.query('SELECT pg_advisory_xact_lock(1)');
  return client;
}

it('a transaction may wait for the lock of another, whose commit a fault delays', async () => {
  const scenario = async (network) => {
    const database = network.dependency('database', pool);
    const transact = async () => {
      const client = await lock(database);
      await client.query('COMMIT');
      client.release();
    };
    const both = Promise.all([transact(), transact()]);
    await network.run(1);
    await network.heal(60_000);
    await both;
  };
  expect((await search(scenario, { kinds: ['delay'] })).complete).toBe(true);
});

it("a crash rolls back the server's open transaction", () =>
  search(
    async (network) => {
      const database = network.dependency('database', pool);
      const server = serveApp('https://example.test', () => {
        void lock(database);
        return createServer();
      });
      await network.run(1);
      const isFree = async () =>
        (await database.query('SELECT pg_try_advisory_xact_lock(1) AS free')).rows[0].free;
      expect(await isFree()).toBe(false);
      server.crash();
      await lock(database);
    },
    { faults: 0 },
  ));

it('a query that never answers fails the run', async () => {
  const scenario = async (network) => {
    const database = network.dependency('database', pool);
    await lock(database);
    await lock(database);
  };
  await expect(search(scenario)).rejects.toThrow('did not answer within 10 s of real time');
});

it('a promise in memory that never settles fails the run', async () => {
  const scenario = async (network) => {
    void network.dependency('cache', { get: () => new Promise(() => {}) }).get('key');
    await network.run(1000);
  };
  await expect(search(scenario)).rejects.toThrow('cache.get() did not answer within 10 s');
});
