import * as core from 'ws-double';
import * as exploring from 'ws-double/explore';
import { ChatClient } from '../examples/chat/chat-client.js';
import { BASELINE, baselineEntry } from './baseline.js';
import { check, interleave } from './timing.js';

/** Explores the chat example for so many runs, and returns the runs a second. */
async function search({ connections, serve, explore }, options, onRun) {
  async function scenario(network) {
    onRun?.();
    serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
    const chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    for (let turn = 0; turn < 15; turn++) {
      chat.say('hello');
      await network.run(1000);
    }
    chat.disconnect();
    await network.heal(60_000);
    const open = connections()
      .all()
      .filter(({ readyState }) => readyState === 1);
    check('Open sockets', open.length, 0);
  }

  const { warn } = console;
  console.warn = () => {};
  const start = performance.now();
  const { runs } = await explore(scenario, options).finally(() => (console.warn = warn));
  check('Runs', runs, options.maxRuns);
  return (runs * 1000) / (performance.now() - start);
}

/** The speed beside an earlier release, and the collected heap in the course of a long search. */
export async function measureExplore() {
  const ours = { ...core, ...exploring };
  const earlier = {
    ...(await import(baselineEntry('index'))),
    ...(await import(baselineEntry('explore'))),
  };
  const options = { maxRuns: 3000 };
  const speeds = await interleave(
    { ours: () => search(ours, options), earlier: () => search(earlier, options) },
    15,
    1,
  );

  const heaps = [];
  let count = 0;
  await search(ours, { faults: 3, maxRuns: 100_000 }, () => {
    if (![20_000, 100_000].includes(++count)) return;
    globalThis.gc();
    heaps.push(process.memoryUsage().heapUsed / 1e6);
  });
  return {
    'Runs a second': speeds.ours,
    [`On ${BASELINE}`]: speeds.earlier,
    'Times as fast': speeds.ours / speeds.earlier,
    'Heap after 20,000 runs, MB': heaps[0],
    'After 100,000': heaps[1],
  };
}
