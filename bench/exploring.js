import { connections, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { ChatClient } from '../examples/chat/chat-client.js';
import { check } from './timing.js';

const RUNS = 10_000;

/** Runs a second on the chat example, and the collected heap after a tenth of the runs and after all. */
export async function measureExplore() {
  const heaps = [];
  let count = 0;
  async function scenario(network) {
    if (++count === RUNS / 10 || count === RUNS) {
      globalThis.gc();
      heaps.push(process.memoryUsage().heapUsed);
    }
    serve('/chat', { message: (data, connection) => connection.emitMessage(data) });
    const chat = new ChatClient('wss://example.test/chat');
    chat.connect();
    for (let turn = 0; turn < 15; turn++) {
      chat.say('hello');
      await network.run(1000);
    }
    chat.disconnect();
    await network.heal(60_000);
    check(
      'Open sockets',
      connections()
        .all()
        .filter(({ readyState }) => readyState === 1).length,
      0,
    );
  }

  const { warn } = console;
  console.warn = () => {};
  const start = performance.now();
  const { runs } = await explore(scenario, { maxRuns: RUNS }).finally(() => (console.warn = warn));
  check('Runs', runs, RUNS);
  return {
    'Runs a second': (runs * 1000) / (performance.now() - start),
    'Heap after 1,000 runs, MB': heaps[0] / 1e6,
    'After 10,000': heaps[1] / 1e6,
  };
}
