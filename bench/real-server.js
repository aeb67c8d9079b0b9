// The real Socket.IO server and its default client: in memory, and on a port.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { flushServersAsync, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { BASELINE, baselineEntry } from './baseline.js';
import { check, interleave, meanOf } from './timing.js';

const ORIGIN = 'http://example.test';

function createBackend() {
  const server = createServer();
  const sockets = new Server(server, { serveClient: false });
  sockets.on('connection', (socket) => socket.on('echo', (value, done) => done(value)));
  return { server, sockets };
}

async function talk(url) {
  const client = io(url, { forceNew: true });
  await once(client.io.engine, 'upgrade');
  for (let count = 0; count < 5; count++) {
    check('The echo', await client.emitWithAck('echo', count), count);
  }
  client.disconnect();
}

const inMemory = () =>
  withMock(async () => {
    serveApp(ORIGIN, createBackend().server);
    await talk(ORIGIN);
    await flushServersAsync();
  });

async function onPort() {
  const { server, sockets } = createBackend();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await talk(`http://127.0.0.1:${server.address().port}`);
  await sockets.close();
}

async function runsASecond({ serveApp, explore }, options) {
  async function scenario(network) {
    serveApp(ORIGIN, createBackend().server);
    let answer;
    const client = io(ORIGIN, { forceNew: true, ...options });
    client.on('connect', () => client.emit('echo', 1, (value) => (answer = value)));
    await network.run(1000);
    await network.heal(120_000);
    check('The echo', answer, 1);
  }
  const { warn } = console;
  console.warn = () => {};
  const start = performance.now();
  const { runs } = await explore(scenario).finally(() => (console.warn = warn));
  return (runs * 1000) / (performance.now() - start);
}

export async function measureRealServer() {
  const samplers = { memory: () => meanOf(inMemory), port: () => meanOf(onPort) };
  const { memory, port } = await interleave(samplers, 21, 10);
  return { 'A whole test, ms': memory, 'On a port': port };
}

export async function measureRealSearch() {
  const earlier = {
    ...(await import(baselineEntry('app'))),
    ...(await import(baselineEntry('explore'))),
  };
  const results = {};
  for (const [name, options] of Object.entries({
    'Socket.IO': {},
    'With no polling': { transports: ['websocket'] },
  })) {
    const { ours, theirs } = await interleave(
      {
        ours: () => runsASecond({ serveApp, explore }, options),
        theirs: () => runsASecond(earlier, options),
      },
      3,
      1,
    );
    results[name] = {
      'Runs a second': ours,
      [`On ${BASELINE}`]: theirs,
      'Times as fast': ours / theirs,
    };
  }
  return results;
}
