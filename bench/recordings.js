import { runModule } from '../spec/support/node-script.js';
import { flushServers, withMock } from 'ws-double';
import { serveRecording } from 'ws-double/traffic';
import { entry, har, received, sent } from '../spec/support/recordings.js';
import { check, interleave } from './timing.js';

const URL = 'wss://example.test/chat';
const ask = (id) => `{"id":"${id}","method":"get"}`;

const messagesOf = (count) =>
  Array.from({ length: count }, (_, at) =>
    at % 2 ? received(`{"id":"${at - 1}","result":7}`) : sent(ask(at)),
  );

function timed(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

/** Milliseconds for a capture that is nearly all HTTP, as real ones are. */
export function measureLoad() {
  const headers = Array.from({ length: 20 }, (_, at) => ({
    name: `x-header-${at}`,
    value: 'v'.repeat(30),
  }));
  const http = {
    request: { url: 'https://example.test/a', headers },
    response: { status: 200, headers, content: { text: 'x"'.repeat(400) } },
  };
  const text = JSON.stringify(har(...Array(1040).fill(http), entry(URL, messagesOf(2000))));
  check('Megabytes', Math.round(text.length / 1e6), 4);
  return interleave(
    {
      '`serveRecording`': () => withMock(() => timed(() => serveRecording(text))),
      '`JSON.parse`': () => timed(() => JSON.parse(text)),
    },
    21,
  );
}

/** Microseconds and bytes for each message, to load a recording and play it through. */
export function playThrough(count, ids) {
  const text = JSON.stringify(har(entry(URL, messagesOf(count))));
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  return withMock(() => {
    let server;
    const time = timed(() => {
      server = serveRecording(text, { ids });
      const socket = new WebSocket(URL);
      flushServers();
      for (let at = 0; at < count; at += 2) socket.send(ask(ids ? `live-${at}` : at));
      flushServers();
    });
    globalThis.gc();
    const bytes = process.memoryUsage().heapUsed - before;
    check('Unplayed messages', server.unplayed().length, 0);
    return { time: (time * 1000) / count, bytes: bytes / count };
  });
}

export async function scaleRecordings() {
  const results = {};
  for (const [name, ids] of [
    ['Without `ids`', undefined],
    ['With `ids`', ['id']],
  ]) {
    const time = (count) => () => playThrough(count, ids).time;
    // In a process of its own: the engine holds on to the sample before.
    const bytes = (count) =>
      Number(
        runModule(
          `import { playThrough } from '${import.meta.url}'; console.log(playThrough(${count}, ${JSON.stringify(ids)}).bytes);`,
          '--expose-gc',
        ),
      );
    results[name] = {
      ...(await interleave(
        { 'µs each of 10,000': time(10_000), 'Of 100,000': time(100_000) },
        5,
        1,
      )),
      'Bytes each of 10,000': bytes(10_000),
      'Bytes each of 100,000': bytes(100_000),
    };
  }
  return results;
}
