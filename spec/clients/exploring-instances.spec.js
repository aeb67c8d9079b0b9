// Devices and the newer kinds of fault, with real servers.
import { createServer } from 'node:http';
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { serveApp } from 'ws-double/app';
import { explore, simulate } from 'ws-double/explore';
import { serveSignalR } from 'ws-double/signalr';
import { Ws } from '../app/backend.js';
import { rejectionOf } from '../support/runner.js';
import { VERSION_4 } from '../support/schedules-version-4.js';
import { connect } from '../support/sockets.js';
import { startWallClock } from '../support/stopwatch.js';

const ORIGIN = 'https://example.test';
const startSockets = () => new Ws.WebSocketServer({ port: 1 });

/** Jest's jsdom has no `fetch`, and Node no `XMLHttpRequest`. */
function get(path) {
  if (!globalThis.XMLHttpRequest) {
    return fetch(ORIGIN + path).then(async (it) => `${it.status} ${await it.text()}`);
  }
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), { withCredentials: true, onerror: reject });
    request.onload = () => resolve(`${request.status} ${request.responseText}`);
    request.open('GET', ORIGIN + path);
    request.send();
  });
}

describe('a schedule of version 4', () => {
  async function failing(network) {
    serveApp(ORIGIN, startSockets, { instances: 2 });
    for (const name of ['phone', 'laptop']) {
      network.device(name).open(() => {
        connect();
        setTimeout(() => {}, 50);
      });
    }
    await network.run(100);
    throw new Error('To show the faults.');
  }

  for (const [schedule, meaning] of Object.entries(VERSION_4)) {
    it(`${schedule} keeps its meaning`, async () => {
      const error = await rejectionOf(explore(failing, { schedule }));
      expect(error.message.split('\n')[0]).toBe(`Fails after 1 fault: ${meaning}.`);
      expect(error.schedule).toBe(schedule);
    });
  }

  for (const schedule of [
    'drop:c1.2@0ms#1',
    'crash:s1.0@0ms#1',
    'delay:c1@0ms#t1',
    'drop:c1@0ms#q1',
    'skew=ahead:d1@0ms#1',
    'skew=aside:d1@0ms#s1',
    'sleep=0:d1@0ms#1',
    'hidden-paused:d1@0ms#1',
  ]) {
    it(`cannot be ${schedule}`, async () => {
      expect((await rejectionOf(explore(failing, { schedule }))).message).toContain('malformed');
    });
  }
});

describe('with several instances', () => {
  it('the search crashes one at a time', async () => {
    const outcomes = new Set();
    const scenario = async (network) => {
      serveApp(ORIGIN, startSockets, { instances: 2 });
      const sockets = [connect(), connect()];
      await network.heal(0);
      await network.run(10);
      outcomes.add(sockets.map(({ events }) => events.at(-1)).join(', '));
    };
    await explore(scenario, { kinds: ['crash'], faults: 1 });
    expect(outcomes).toEqual(new Set(['open, open', 'close 1006, open', 'open, close 1006']));
  });

  it('a second server keeps its number in a schedule', async () => {
    const scenario = async (network) => {
      serveApp(ORIGIN, startSockets, { instances: 2 });
      serveApp('https://other.test', startSockets);
      const socket = connect('wss://other.test');
      await network.run(10);
      expect(socket.events).toEqual(['open', 'close 1006']);
    };
    await explore(scenario, { schedule: 'crash:s2@10ms#1' });
  });
});

describe('the kind deploy', () => {
  /** The server says goodbye with 1001, and takes 20 seconds to exit. The buggy client takes that for final. */
  const deploying = (isSound, log = []) =>
    async function scenario(network) {
      const elapsed = startWallClock();
      const start = () => {
        log.push(`start at ${elapsed()}`);
        const server = startSockets();
        process.on('SIGTERM', () => {
          for (const client of server.clients) client.close(1001);
          setTimeout(() => process.exit(0), 20_000);
        });
        return server;
      };
      serveApp(ORIGIN, start, { instances: 2 });
      let socket;
      (function reconnect() {
        socket = connect();
        socket.onclose = ({ code }) => (isSound || code !== 1001) && setTimeout(reconnect, 1000);
      })();
      await network.run(100);
      await network.heal(5000);
      log.push(`end at ${elapsed()}`);
      expect(socket.readyState).toBe(WebSocket.OPEN);
    };

  it('finds a client that does not come back, and passes its twin', async () => {
    const { message } = await rejectionOf(explore(deploying(false), { kinds: ['deploy'] }));
    expect(message).toContain(`the server for '${ORIGIN}' was deployed anew`);
    expect(message).toContain('SIGTERM for instance 2');
    expect((await explore(deploying(true), { kinds: ['deploy'], faults: 1 })).complete).toBe(true);
  }, 60_000);

  it('is waited out by heal()', async () => {
    const log = [];
    await explore(deploying(true, log), { schedule: 'deploy:s1@100ms#1' });
    expect(log.slice(2)).toEqual(['start at 20100', 'start at 40100', 'end at 45100']);
  });

  it('is not among the default kinds, nor are idle and skew', async () => {
    const kinds = new Set();
    const scenario = async (network) => {
      serveApp(ORIGIN, startSockets);
      connect();
      await network.run(10);
      for (const { kind } of network.faults()) kinds.add(kind);
    };
    await explore(scenario, { faults: 1 });
    const released = ['refuse', 'drop', 'close', 'delay', 'outage', 'linger', 'crash'];
    expect(kinds).toEqual(new Set(released));
  });
});

describe('the kind idle', () => {
  it("counts a server's pings, which no transcript shows", async () => {
    const pinging = (everyMs) => async (network) => {
      serveApp(ORIGIN, () =>
        startSockets().on('connection', (socket) => setInterval(() => socket.ping(), everyMs)),
      );
      const socket = connect();
      await network.run(200_000);
      expect(socket.events).toEqual(['open']);
    };
    const options = { kinds: ['idle'] };
    expect((await explore(pinging(50_000), options)).complete).toBe(true);
    expect((await rejectionOf(explore(pinging(70_000), options))).schedule).toMatch(/^idle:/);
  });
});

describe('the kind refuse', () => {
  const asking = (answers) => async (network) => {
    const server = createServer((_, response) => {
      response.write('first ');
      setTimeout(() => response.end('last'), 50);
    });
    serveApp(ORIGIN, server);
    const answer = await network.run(get('/').catch(() => 'failed'));
    if (network.faults().length > 0) answers.add(answer);
    return answer;
  };

  it('is not tried on an answer that has begun', async () => {
    const answers = new Set();
    await explore(asking(answers), { kinds: ['refuse'] });
    expect([...answers]).toEqual(['503 ']);
  });

  it('still strikes there by an older schedule, and the report says what has happened', async () => {
    const scenario = async (network) => expect(await asking(new Set())(network)).not.toBe('failed');
    const { message } = await rejectionOf(explore(scenario, { schedule: 'refuse:c1@0ms#2' }));
    expect(message).toContain('was cut off after its answer had begun');
    expect(message).not.toContain('503');
  });
});

describe('each device', () => {
  it('has its own cookies at a real server', () =>
    simulate(async (network) => {
      const server = createServer(({ url, headers }, response) => {
        if (url !== '/who') response.setHeader('set-cookie', `user=${url.slice(1)}; Max-Age=60`);
        response.end(headers.cookie ?? 'nobody');
      });
      serveApp(ORIGIN, server);
      const askOn = (name, path) => network.run(network.device(name).open(() => get(path)));
      await askOn('phone', '/bob');
      await askOn('laptop', '/alice');
      expect(await askOn('phone', '/who')).toBe('200 user=bob');
      expect(await askOn('laptop', '/who')).toBe('200 user=alice');
      expect(await askOn(undefined, '/who')).toBe('200 nobody');
    }));

  it("has a protocol's requests fail only while it is offline itself", () =>
    simulate(async (network) => {
      serveSignalR(`${ORIGIN}/hub`);
      const join = () =>
        new HubConnectionBuilder()
          .withUrl(`${ORIGIN}/hub`)
          .configureLogging(LogLevel.None)
          .build()
          .start()
          .then(
            () => 'joined',
            ({ message }) => message,
          );
      network.device('phone').goOffline(60_000);
      expect(await network.run(network.device('phone').open(join))).toContain('negotiation');
      expect(await network.run(network.device('laptop').open(join))).toBe('joined');
    }));
});
