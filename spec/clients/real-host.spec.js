// No request for a URL that a search has served reaches the real host.
import { createServer, get } from 'node:http';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { serve } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { serveSocketIo } from 'ws-double/socket.io';
import { useRealHost } from '../isolation/world.js';
import { pause } from '../support/runner.js';
import { silenceWarnings } from '../support/spies.js';

const DROPS = { faults: 1, kinds: ['drop'] };
const statusOf = (url) =>
  new Promise((resolve) => {
    const request = get(url, { agent: false }, (response) => resolve(response.resume().statusCode));
    request.on('error', () => resolve('network error'));
  });

describe('the real host of a URL that a search serves', () => {
  const realHost = useRealHost();
  const socketUrl = () => realHost.url.replace('http', 'ws');
  silenceWarnings();
  beforeEach(() => {
    realHost.heard.length = 0;
  });

  const SERVERS = {
    'serveApp()': () =>
      serveApp(
        realHost.url,
        () => new Server(createServer(), { transports: ['polling'] }).httpServer,
      ),
    'serveSocketIo()': () => serveSocketIo(realHost.url),
  };
  for (const [name, start] of Object.entries(SERVERS)) {
    it(`hears nothing from the Socket.IO clients of earlier runs, with ${name}`, async () => {
      const scenario = async (network) => {
        start();
        io(realHost.url, { forceNew: true, transports: ['polling'] });
        await network.run(1000);
      };
      const { runs } = await explore(scenario, { faults: 1, kinds: ['offline'], maxRuns: 8 });
      await pause(50);
      expect(runs).toBeGreaterThan(2);
      expect(realHost.heard).toEqual([]);
    }, 60_000);
  }

  it('hears nothing of a request after the server has stopped', async () => {
    let status;
    await explore(async () => {
      serveApp(realHost.url, createServer()).stop();
      status = await statusOf(realHost.url);
    });
    expect(status).toBe('network error');
    expect(realHost.heard).toEqual([]);
  });

  it('hears nothing of what is sent between two runs', async () => {
    let lateSockets = 0;
    await explore(async (network) => {
      serveApp(realHost.url, createServer());
      serve(socketUrl());
      const socket = new WebSocket(socketUrl());
      await network.run(100);
      // The end of the run interrupts this wait.
      if (socket.readyState !== WebSocket.OPEN) return;
      socket.nextMessage({ timeout: Infinity }).catch(() => {
        statusOf(realHost.url);
        new WebSocket(socketUrl()).onerror = () => {};
        lateSockets++;
      });
    }, DROPS);
    await pause(50);
    expect(lateSockets).toBeGreaterThan(0);
    expect(realHost.heard).toEqual([]);
  });

  it('is reached again once the search has ended', async () => {
    await explore(() => serveApp(realHost.url, createServer()));
    await statusOf(realHost.url);
    expect(realHost.heard).toEqual(['GET /']);
  });
});
