// Our cost for each item, in microseconds, at a load and at ten times that load.
import { matchers } from './runner-stub.js';
import { connections, flushServers, serve, withMock } from 'ws-double/jest';
import { URL } from './contenders.js';
import { check, interleave } from './timing.js';

function repeat(count, action) {
  for (let index = 0; index < count; index++) action(index);
}

function open() {
  const socket = new WebSocket(URL);
  socket.openHandshake().respond();
  return socket;
}

/** Makes all the waits first, which is the dearer order. */
async function awaitAll(count, wait, cause) {
  const waits = Array.from({ length: count }, wait);
  repeat(count, cause);
  return new Set(await Promise.all(waits)).size;
}

/** Each job has its smaller load, and sets up the work to time. The work returns how many items it saw. */
const JOBS = {
  'Messages to the application': [
    10_000,
    (count) => {
      const socket = open();
      let heard = 0;
      socket.onmessage = () => heard++;
      return () => (repeat(count, () => socket.emitMessage('tick')), heard);
    },
  ],
  Sends: [
    10_000,
    (count) => {
      const socket = open();
      return () => (repeat(count, () => socket.send('tick')), socket.sentMessages().length);
    },
  ],
  Connections: [1000, (count) => () => (repeat(count, open), connections().count())],
  '`next()` calls': [
    1000,
    (count) => () => awaitAll(count, () => connections('/chat').next(), open),
  ],
  '`nextMessage()` calls': [
    10_000,
    (count) => {
      const socket = open();
      return () =>
        awaitAll(
          count,
          () => socket.nextMessage(),
          (index) => socket.send(index),
        );
    },
  ],
  'A scripted echo': [
    10_000,
    (count) => {
      serve('*', { message: (data, connection) => connection.emitMessage(data) });
      const socket = open();
      let heard = 0;
      socket.onmessage = () => heard++;
      return () => (repeat(count, () => socket.send('tick')), flushServers(), heard);
    },
  ],
  '`toHaveSent` over the log': [
    10_000,
    (count) => {
      const socket = open();
      repeat(count, (index) => socket.send(`{"index":${index}}`));
      let compared = 0;
      const runner = { equals: (a, b) => (compared++, a.index === b.index) };
      return () => matchers.toHaveSent.call(runner, socket, { index: count - 1 }).pass && compared;
    },
  ],
};

export async function scale() {
  const results = {};
  for (const [name, [load, prepare]] of Object.entries(JOBS)) {
    const sampler = (count) => () =>
      withMock(
        async () => {
          const work = prepare(count);
          const start = performance.now();
          check(name, await work(), count);
          return ((performance.now() - start) * 1000) / count;
        },
        { timeout: 600_000 },
      );
    results[name] = {
      load,
      ...(await interleave({ small: sampler(load), large: sampler(load * 10) }, 7, 2)),
    };
  }
  return results;
}
