// The faults of a real server and of a protocol's requests. The schedules are samples of the stored format.
import { createServer } from 'node:http';
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { serveSignalR } from 'ws-double/signalr';
import { Ws } from '../app/backend.js';
import { rejectionOf } from '../support/runner.js';
import { connect } from '../support/sockets.js';
import { startStopwatch } from '../support/stopwatch.js';

const ORIGIN = 'https://example.test';

describe('under explore(), a real server', () => {
  const noting = (log) => {
    const elapsed = startStopwatch();
    return (text) => log.push(`${elapsed() / 1000} ${text}`);
  };

  it("crashes with its own timers, and starts again, while the application's go on", async () => {
    const log = [];
    const scenario = async (network) => {
      const note = noting(log);
      const database = network.dependency('database', { read: () => 'row' });
      serveApp(ORIGIN, () => {
        note('start');
        setInterval(() => note('server'), 2000);
        new Ws.WebSocketServer({ port: 1 }).on('connection', async (socket) => {
          socket.on('close', () => note('heard close'));
          note(await database.read());
        });
      });
      connect().onclose = () => note('close');
      setInterval(() => note('application'), 4000);
      await network.run(10);
      await network.heal(2000);
      note(network.timers().map(({ delay }) => delay));
    };
    await explore(scenario, { schedule: 'crash:s1@0ms#3' });
    expect(log).toEqual(['0 start', '0 close', '4 application', '5 start', '7 server', '7 4000']);
  });

  it('is crashed by default, before each event and after the last', async () => {
    const openedBeforeCrash = new Set();
    const scenario = async (network) => {
      let starts = 0;
      serveApp(ORIGIN, () => {
        starts++;
        return new Ws.WebSocketServer({ port: 1 });
      });
      const sockets = [connect(), connect()];
      await network.run(10);
      await network.heal(0);
      const opened = sockets.filter(({ events }) => events.includes('open'));
      if (starts > 1) openedBeforeCrash.add(opened.length);
    };
    await explore(scenario, { faults: 1 });
    expect([...openedBeforeCrash].sort()).toEqual([0, 1, 2]);
  });

  it('gets ECONNRESET in its handshake, which kills it if nobody listens', async () => {
    const scenario = (listens) => async (network) => {
      const sockets = new Ws.WebSocketServer({ noServer: true });
      const server = createServer().on('upgrade', async (request, socket, head) => {
        if (listens) socket.on('error', () => {});
        await new Promise((resolve) => setTimeout(resolve, 50));
        sockets.handleUpgrade(request, socket, head, () => {});
      });
      serveApp(ORIGIN, server);
      connect();
      await network.run(100);
    };
    const { schedule, cause } = await rejectionOf(
      explore(scenario(false), { kinds: ['drop', 'reset'] }),
    );
    expect([schedule, cause.code]).toEqual(['reset:c1@0ms#1', 'ECONNRESET']);
    expect((await explore(scenario(true), { kinds: ['drop', 'reset'] })).complete).toBe(true);
  });

  it('takes what was sent in one task together, and can still lose the second alone', async () => {
    const outcomes = new Set();
    const scenario = async (network) => {
      const seen = [];
      const sockets = new Ws.WebSocketServer({ noServer: true }).on('connection', (socket) =>
        socket.on('message', async (data) => {
          socket.send(seen.push(`<${data}`));
          await null;
          seen.push(`${data}>`);
        }),
      );
      serveApp(ORIGIN, sockets);
      const socket = connect();
      socket.onopen = () => [...'ab'].forEach((data) => socket.send(data));
      await network.run(10);
      outcomes.add(seen.join(' '));
    };
    await explore(scenario, { kinds: ['drop'] });
    expect(outcomes).toEqual(new Set(['<a <b a> b>', '', '<a a>']));
  });
});

describe("offline, a protocol's request", () => {
  it('fails, and no socket follows', async () => {
    let outcome;
    const scenario = async (network) => {
      const server = serveSignalR(`${ORIGIN}/hub`);
      const client = new HubConnectionBuilder()
        .withUrl(`${ORIGIN}/hub`)
        .configureLogging(LogLevel.None)
        .build();
      const started = client.start().catch(() => 'failed');
      await network.run(10);
      outcome = [await started, server.connections.count()];
    };
    await explore(scenario, { schedule: 'offline:d1@0ms#1' });
    expect(outcome).toEqual(['failed', 0]);
  });
});
