// Usage: node with-server.js <postgres|redis> <folder that it is installed in> <command...>
// Starts that server on loopback, runs the command with the server's URL in its environment, and stops the server.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync } from 'node:fs';
import { join } from 'node:path';
import { findFreePort, LOOPBACK, Processes } from '../protocols/real-servers.js';

/** Postgres refuses to run as root. */
const NOBODY = { uid: 65_534, gid: 65_534 };

async function startPostgres(prefix, processes) {
  const user = process.getuid() === 0 ? NOBODY : {};
  if (user === NOBODY) chownSync(processes.folder, user.uid, user.gid);
  const env = { PATH: process.env.PATH, LC_ALL: 'C' };
  const options = { cwd: processes.folder, env, ...user };
  const run = (program, ...args) => execFileSync(join(prefix, 'bin', program), args, options);
  run('initdb', '--pgdata=data', '--username=test', '--auth=trust', '--no-sync');

  const port = await findFreePort();
  const args = ['-D', 'data', '-h', LOOPBACK, '-p', String(port), '-k', '', '-F'];
  await processes.start(join(prefix, 'bin/postgres'), args, env, port, user);
  return { DATABASE_URL: `postgres://test@${LOOPBACK}:${port}/postgres` };
}

async function startRedis(prefix, processes) {
  const port = await findFreePort();
  const args = ['--bind', LOOPBACK, '--port', String(port), '--save', ''];
  await processes.start(join(prefix, 'bin/redis-server'), args, { LC_ALL: 'C' }, port);
  return { REDIS_URL: `redis://${LOOPBACK}:${port}` };
}

const [name, prefix, command, ...args] = process.argv.slice(2);
// On SIGQUIT, Postgres ends its children and frees its shared memory.
const processes = new Processes(name === 'postgres' ? 'SIGQUIT' : 'SIGKILL');
try {
  const urls = await { postgres: startPostgres, redis: startRedis }[name](prefix, processes);
  const child = spawn(command, args, { stdio: 'inherit', env: { ...process.env, ...urls } });
  const [code] = await once(child, 'exit');
  process.exitCode = code ?? 1;
} finally {
  await processes.stop();
}
