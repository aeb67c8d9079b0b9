// The graceful shutdowns of real frameworks, none of which calls process.exit().
import { createServer } from 'node:http';
import websocket from '@fastify/websocket';
import express from 'express';
import Fastify from 'fastify';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { flushServersAsync } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { useFake } from '../support/runner.js';

const ORIGIN = 'https://example.test';

/** Each `start` returns what its listener for SIGTERM is to do. */
const FRAMEWORKS = {
  Express: {
    start() {
      const server = express().listen(3000);
      return () => server.close();
    },
    connect: () => void fetch(ORIGIN),
  },
  Fastify: {
    async start() {
      const app = await Fastify().register(websocket);
      app.get('/', { websocket: true }, () => {});
      await app.listen({ port: 3000, host: '127.0.0.1' });
      return () => app.close();
    },
    connect: () => void new WebSocket('wss://example.test/'),
  },
  'Socket.IO': {
    start() {
      const sockets = new Server(createServer().listen(3000));
      return () => sockets.close();
    },
    connect: () => void io(ORIGIN, { forceNew: true, reconnection: false }),
  },
};

for (const [name, { start, connect }] of Object.entries(FRAMEWORKS)) {
  describe(`a deploy of ${name}`, () => {
    useFake();

    /** A process that is killed has no `exit` event. */
    const serveNotingExits = (exits) =>
      serveApp(ORIGIN, async () => {
        process.on('SIGTERM', await start());
        process.on('exit', (code) => exits.push(code));
      });

    it('sees the server exit by itself', async () => {
      const exits = [];
      const server = serveNotingExits(exits);
      await server.deploy();
      connect();
      await flushServersAsync();
      await server.deploy();
      expect(exits).toEqual([0, 0]);
    });

    it('sees the server exit by itself in virtual time', async () => {
      const exits = [];
      const scenario = async (network) => {
        exits.length = 0;
        const server = serveNotingExits(exits);
        connect();
        await network.run(1000);
        void server.deploy();
        await network.run(5000);
      };
      await explore(scenario, { faults: 0 });
      expect(exits).toEqual([0]);
    });
  });
}
