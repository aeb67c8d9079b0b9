// What the report of a failed search says first, and which of its lines it keeps.
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';

const ONE_DROP = { kinds: ['drop'], faults: 1 };
const SHORTENED = 'A run with the option schedule prints every line.';

const messageOf = async (scenario, options) =>
  (await rejectionOf(explore(scenario, options))).message;

/** A client that connects again `retryMs` after a close, and must be connected at the end. */
function retrying(retryMs, healsMs) {
  return async (network) => {
    serve(URL, {});
    let socket;
    (function open() {
      socket = connect();
      socket.onclose = () => retryMs < Infinity && setTimeout(open, retryMs);
    })();
    await network.run(0);
    for (const healMs of healsMs) await network.heal(healMs);
    if (socket.readyState !== WebSocket.OPEN) throw new Error('It is not connected.');
  };
}

describe('a failure that longer healing mends', () => {
  it('says so first, with the time that the client needed', async () => {
    const message = await messageOf(retrying(44_500, [10_000]), ONE_DROP);
    expect(message).toMatch(
      /^Fails as written, but passes with longer healing: the client needed 45 s, and network.heal\(\) gave it 10 s\./,
    );
  });

  it('still reports the run as the scenario has it', async () => {
    const message = await messageOf(retrying(44_500, [10_000]), ONE_DROP);
    expect(message).toMatch(
      /\n\nFails after 1 fault: .*\n\nIt is not connected\.[^]* 10 s .*it failed/,
    );
  });

  it('says the same when its schedule is run', async () => {
    const scenario = retrying(44_500, [10_000]);
    const { schedule } = await rejectionOf(explore(scenario, ONE_DROP));
    expect(await messageOf(scenario, { schedule })).toContain('the client needed 45 s');
  });

  it('names each call of heal() if there are several', async () => {
    const message = await messageOf(retrying(30_000, [8000, 2000]), ONE_DROP);
    expect(message).toContain('10 s more than network.heal() gave it (8 s, then 2 s)');
  });
});

describe('a failure that longer healing does not mend', () => {
  it('gives no advice about heal(), even while its fault lasts', async () => {
    const message = await messageOf(retrying(Infinity, [1000]), { kinds: ['outage'] });
    expect(message).not.toContain('heal');
  });
});

describe('a long timeline', () => {
  const WORDS = Array.from({ length: 60 }, (_, index) => `w${'o'.repeat(index)}rd`);
  const sent = (index) => `sent     '${WORDS[index]}'`;

  /** Sends a word each second, and fails if the first socket closes just after the thirtieth. */
  async function talking(network) {
    serve(URL, { message() {} });
    let count = 0;
    let closedAfter;
    let socket = connect();
    socket.onclose = () => {
      closedAfter = count;
      socket = connect();
    };
    setInterval(() => socket.send(WORDS[count++]), 1000);
    await network.run(WORDS.length * 1000);
    if (closedAfter === 30) throw new Error('Wrong.');
  }

  it('is shortened in a search, which says how to see the rest', async () => {
    const message = await messageOf(talking, ONE_DROP);
    expect(message).toMatch(/\.\.\. \d+ more lines/);
    expect(message).toContain(SHORTENED);
  });

  it('keeps the lines before the fault and before the failure', async () => {
    const message = await messageOf(talking, ONE_DROP);
    for (const index of [27, 28, 29, 55, 56, 57, 58, 59]) expect(message).toContain(sent(index));
  });

  it('is whole when its schedule is run', async () => {
    const { schedule } = await rejectionOf(explore(talking, ONE_DROP));
    const message = await messageOf(talking, { schedule });
    for (const index of WORDS.keys()) expect(message).toContain(sent(index));
    expect(message).not.toContain(SHORTENED);
  });

  it('has no heartbeat folded away when its schedule is run', async () => {
    async function beating(network) {
      serve(URL, {});
      const socket = connect();
      setInterval(() => socket.send('ping'), 1000);
      await network.run(50_000);
      throw new Error('Wrong.');
    }
    expect(await messageOf(beating, {})).toContain(SHORTENED);
    expect((await messageOf(beating, { schedule: 'none' })).match(/'ping'/g).length).toBe(50);
  });
});
