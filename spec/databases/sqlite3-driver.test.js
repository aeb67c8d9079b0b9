import { createServer } from 'node:http';
import { promisify } from 'node:util';
import sqlite3 from 'sqlite3';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { placeOrder, SHOP, startShop } from '../shop.js';
import { search } from './support.js';

const COUNT_TO = 'WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) SELECT';
const sqlite = new sqlite3.Database(':memory:');

it('a server that listens once its database is open gets no real port', async () => {
  const { warnings } = await search(
    async (network) => {
      serveApp('https://example.test', () => {
        const server = createServer((_, response) => response.end('up'));
        const database = new sqlite3.Database(':memory:', () => {
          database.close(() => server.listen(0, '127.0.0.1'));
        });
      });
      await network.heal(1000);
      expect(await (await fetch('https://example.test/')).text()).toBe('up');
      expect(process.getActiveResourcesInfo()).not.toContain('TCPServerWrap');
    },
    { faults: 0 },
  );
  expect(warnings).toBe('');
});

it('work that begins in a callback of each() is waited for', () =>
  search(async (network) => {
    let total;
    const countMany = () =>
      sqlite.get(`${COUNT_TO} count(*) AS total FROM n`, 50_000, (_, row) => (total = row.total));
    sqlite.each(`${COUNT_TO} i FROM n`, 3, () => {}, countMany);
    await network.heal(0);
    expect(total).toBe(50_000);
  }));

it('a type of work that has not called back within two seconds is warned of', async () => {
  const slow = new sqlite3.Database(':memory:');
  await new Promise((resolve) => slow.wait(resolve));
  const { warnings } = await search(
    async (network) => {
      slow.exec(`${COUNT_TO.replace('?', '1e15')} count(*) FROM n`, () => {});
      await network.run(1);
    },
    { faults: 0 },
  ).finally(() => slow.interrupt());
  expect(warnings).toContain("the unknown type 'sqlite3.Database.Exec'");
});

describe('a crash inside a transaction', () => {
  const query = promisify(sqlite.all.bind(sqlite));
  // SQLite refuses this when no transaction is open.
  const rollBack = () => query('ROLLBACK').catch(() => {});

  const ordering = (options) => async (network) => {
    await rollBack();
    const database = network.dependency('database', { query }, options);
    let commits = 0;
    async function charge() {
      await database.query('BEGIN');
      await database.query('COMMIT');
      commits++;
    }
    serveApp(SHOP, () => startShop(charge));
    placeOrder('order 1');
    await network.run(1000);
    await network.heal(10_000);
    expect(commits).toBeGreaterThan(0);
  };
  const ONE_CRASH = { kinds: ['crash'], faults: 1 };

  it('leaves it open without onCrash', () =>
    expect(explore(ordering(), ONE_CRASH)).rejects.toThrow('cannot start a transaction'));

  it('is rolled back by onCrash', async () => {
    const { complete } = await explore(ordering({ onCrash: rollBack }), ONE_CRASH);
    expect(complete).toBe(true);
  });
});
