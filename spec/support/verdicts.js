// Scenarios that tell a client with a leaked retry from its sound twin, whatever it waits on.
import { connections, serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf } from './runner.js';
import { URL } from './sockets.js';

export const openCount = () =>
  connections()
    .all()
    .filter(({ readyState }) => readyState === 1).length;

export async function warningsOf(action) {
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => /^ws-double: (?!.*still running)/.test(text) && warnings.push(text);
  const result = await action().finally(() => (console.warn = warn));
  return [result, warnings.join('\n')];
}

/** `start(isLeaky)` starts a client that retries after a second, and returns what stops it. */
export async function expectTold(start, schedule = /^refuse:c1@0ms#1$/) {
  const scenario = (isLeaky) => async (network) => {
    serve(URL);
    const stop = start(isLeaky);
    await network.run(500);
    stop();
    await network.heal(10_000);
    expect(openCount()).toBe(0);
  };
  const firstEndings = new Set();
  const comesBack = async (network) => {
    serve(URL);
    const stop = start(false);
    await network.run(500);
    await network.heal(40_000);
    const count = openCount();
    firstEndings.add(connections().all()[0].closeHandshake()?.code);
    stop();
    expect(count).toBe(1);
  };
  const [results, warnings] = await warningsOf(async () => [
    (await rejectionOf(explore(scenario(true)))).schedule,
    await explore(scenario(false), { faults: 1 }),
    await explore(comesBack, { faults: 1 }),
  ]);
  const [found, leaving, comingBack] = results;
  expect(found).toMatch(schedule);
  expect(leaving.complete).toBe(true);
  expect(comingBack.complete).toBe(true);
  // Faults have reached the client's socket, even after it had opened.
  expect([...firstEndings]).toContain(1012);
  expect(warnings).toBe('');
}

/** A client that awaits `prepare()` before each socket, and `sleep(ms)` between them. */
export const clientWith =
  ({ prepare = () => {}, sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms)) }) =>
  (isLeaky) => {
    let [socket, isStopped] = [undefined, false];
    async function connect() {
      await prepare();
      if (isStopped && !isLeaky) return;
      socket = new WebSocket(URL);
      socket.onclose = () => isStopped || sleep(1000).then(connect);
    }
    connect();
    return () => ((isStopped = true), socket?.close());
  };
