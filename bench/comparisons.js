// The jobs that every contender runs. Each sample is in milliseconds.
import { CONTENDERS } from './contenders.js';
import { check, interleave, mapValues, meanOf } from './timing.js';

const TEXT = '{"type":"say","text":"Hello, world"}';
const ROUNDS = 21;

/** Runs a connection from install to uninstall, and returns how long the messages alone took. */
async function exchange(contender, emits, sends) {
  let heard = 0;
  let wake;
  const onEvent = () => wake?.();
  const end = await contender(onEvent);
  end.socket.addEventListener('message', ({ data }) => {
    if (data === TEXT && ++heard === emits) onEvent();
  });

  const start = performance.now();
  for (let count = 0; count < emits; count++) end.emit(TEXT);
  for (let count = 0; count < sends; count++) end.socket.send(TEXT);
  const isDone = () => heard >= emits && end.sentCount() >= sends;
  if (!isDone()) await new Promise((resolve) => (wake = () => isDone() && resolve()));
  const elapsed = performance.now() - start;

  await end.close();
  check('Messages to the application', heard, emits);
  check('Messages from the application', end.sentCount(), sends);
  check('The last readyState', end.socket.readyState, 3);
  end.uninstall();
  return elapsed;
}

export const wholeTest = (contender) => exchange(contender, 5, 5);

const JOBS = {
  'One whole test': (contender) => meanOf(() => wholeTest(contender)),
  '10,000 messages to the application': (contender) => exchange(contender, 10_000, 0),
  '10,000 sends': (contender) => exchange(contender, 0, 10_000),
};

export async function compare() {
  const results = {};
  for (const [name, job] of Object.entries(JOBS)) {
    results[name] = await interleave(
      mapValues(CONTENDERS, (contender) => () => job(contender)),
      ROUNDS,
    );
  }
  return results;
}
