// What explore() has found in whole systems, on loopback and the real clock, with nothing faked.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import Ws from 'ws';
import { socketIo, SYSTEMS } from './whole-systems.js';

globalThis.WebSocket = Ws;

/** Gives the server, its URL, and the TCP sockets that were upgraded. */
async function started({ start }, { onTestFinished }) {
  const [server, upgraded] = [await start(0, {}), []];
  if (!server.listening) await once(server, 'listening');
  server.prependListener('upgrade', (_, socket) => upgraded.push(socket));
  onTestFinished(() => {
    server.close().closeAllConnections();
    for (const socket of upgraded) socket.destroy();
  });
  return { server, upgraded, url: `ws://127.0.0.1:${server.address().port}` };
}

describe.concurrent('on a real network', { timeout: 120_000 }, () => {
  it('Socket.IO delivers a broadcast twice, after a second drop during recovery', async (test) => {
    async function heardAfter(dropsAgain) {
      const system = socketIo({ transports: ['websocket'] });
      const { server, upgraded, url } = await started(system, test);
      const { client, heard } = system.join(url);
      test.onTestFinished(() => void client.disconnect());
      await once(client, 'connect');
      server.sockets.emit('said', 'a');
      await once(client, 'said');
      // The missed broadcasts come before the answer to CONNECT, which this drop loses.
      server.prependListener('upgrade', (_, socket) => {
        const { write } = socket;
        socket.write = (chunk, ...rest) =>
          dropsAgain && upgraded.length === 2 && `${chunk}`.startsWith('40{')
            ? socket.destroy()
            : write.call(socket, chunk, ...rest);
      });
      upgraded[0].destroy();
      server.sockets.emit('said', 'b');
      server.sockets.emit('said', 'c');
      await sleep(10_000);
      return heard();
    }
    const [twice, sound] = await Promise.all([heardAfter(true), heardAfter(false)]);
    test.expect([new Set(twice).size < twice.length, sound]).toEqual([true, ['a', 'b', 'c']]);
  });

  it("Socket.IO stalls, though it looks connected, after a close right behind the upgrade's probe", async (test) => {
    async function stateAfter(closes) {
      const system = socketIo();
      const { server, url } = await started(system, test);
      if (closes) {
        server.sockets.engine.ws.once('headers', (_, { socket }) => {
          const { write } = socket;
          socket.write = (chunk, ...rest) => {
            const result = write.call(socket, chunk, ...rest);
            // A close frame with the code 1012.
            if (`${chunk}` === '3probe') socket.end(Buffer.of(0x88, 2, 0x03, 0xf4));
            return result;
          };
        });
      }
      const { client, say, heard } = system.join(url);
      test.onTestFinished(() => void client.disconnect());
      await sleep(5000);
      const { connected } = client;
      say('a');
      await sleep(5000);
      return [connected, heard()];
    }
    test.expect(await Promise.all([stateAfter(true), stateAfter(false)])).toEqual([
      [true, []],
      [true, ['a']],
    ]);
  });

  it('ShareDB does not notice a server that falls silent', async (test) => {
    const { upgraded, url } = await started(SYSTEMS.ShareDB, test);
    const { say } = SYSTEMS.ShareDB.join(url);
    await sleep(2000);
    upgraded[0].pause();
    say('a');
    await sleep(100_000);
    test.expect(upgraded.length).toBe(1);
  });
});
