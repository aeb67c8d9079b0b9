// Real databases and their drivers, under explore().
import { chmodSync, existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Project, ROOT } from '../../spec/package/project.js';
import { prefixWith } from './conda.js';

const withDrivers = () =>
  new Project().copy('examples/databases', '.').copy('spec/databases', 'spec').addFromRegistry();

function testBeside(server, prefix, filter) {
  const script = join(ROOT, 'spec/databases/with-server.js');
  return withDrivers().run('node', script, server, prefix, 'npm', 'test', '--', ...filter);
}

function installPostgres() {
  const prefix = prefixWith('postgresql=18', 'POSTGRES_PREFIX');
  if (!process.env.POSTGRES_PREFIX) {
    // Under root the server runs as another user, who has to get through our two temporary folders.
    for (const folder of [dirname(prefix), dirname(dirname(prefix))]) chmodSync(folder, 0o711);
  }
  return prefix;
}

/** Compiles the addon against the headers beside this Node, if it has them, so that nothing else is downloaded. */
function withSqlite3() {
  const project = withDrivers().addFromRegistry('sqlite3@6.0.1', '--ignore-scripts');
  const nodeFolder = dirname(dirname(realpathSync(process.execPath)));
  const hasHeaders = existsSync(join(nodeFolder, 'include/node/node_api.h'));
  const settings = hasHeaders ? [`npm_config_nodedir=${nodeFolder}`] : [];
  // An optimised build of SQLite takes minutes longer.
  const build = ['npx', 'node-gyp', 'rebuild', '--directory=node_modules/sqlite3'];
  project.run('env', ...settings, 'CFLAGS=-O0', 'CXXFLAGS=-O0', ...build);
  return project;
}

export const DATABASES = {
  'Databases: pg, with a real Postgres': () =>
    testBeside('postgres', installPostgres(), ['pg.test', 'pg-driver']),

  'Databases: ioredis, with a real Redis': () =>
    testBeside('redis', prefixWith('redis-server=8', 'REDIS_PREFIX'), ['ioredis']),

  'Databases: PGlite, with Drizzle': () => withDrivers().run('npm', 'test', '--', 'pglite'),

  'Databases: the native addon sqlite3': () => withSqlite3().run('npm', 'test', '--', 'sqlite3'),
};
