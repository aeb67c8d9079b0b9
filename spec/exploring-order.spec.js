// What a search tries first when it cannot try everything, and what it then says.
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { warningsOf } from './support/verdicts.js';

const LONG = 60_000;
const KINDS = ['refuse', 'drop', 'close', 'delay'];

/**
 * A client that beats each second, says one thing in the middle, and asks to catch up on each socket but
 * its first. `judge` gets its closes, as the number of the socket, the code and what was unanswered.
 */
function beating(beats, judge = () => {}) {
  return async (network) => {
    serve(URL, { message: (data, connection) => connection.emitMessage(data) });
    const closes = [];
    let socket;
    let unanswered;
    let sockets = 0;
    function say(type) {
      if (socket.readyState !== WebSocket.OPEN) return;
      unanswered = type;
      socket.send(JSON.stringify({ id: Date.now(), type }));
    }
    (function open() {
      const number = ++sockets;
      const openedAt = Date.now();
      socket = connect();
      unanswered = 'handshake';
      socket.onopen = () => (number > 1 ? say('catch-up') : (unanswered = undefined));
      socket.onmessage = () => (unanswered = undefined);
      socket.onclose = ({ code }) => {
        closes.push({ number, code, unanswered, age: Date.now() - openedAt });
        setTimeout(open, 100);
      };
    })();
    setInterval(() => say('ping'), 1000);
    setTimeout(() => say('order'), beats * 370 + 5);
    await network.run(beats * 1000);
    judge(closes);
  };
}

/** Searches for a run with such a close, among over a thousand single faults. */
async function scheduleWith(isWanted, options) {
  const scenario = beating(150, (closes) => {
    if (closes.some(isWanted)) throw new Error('Found.');
  });
  return (await rejectionOf(explore(scenario, { kinds: KINDS, ...options }))).schedule;
}

describe('a search with far more heartbeats than runs', () => {
  it(
    'tries the handshake',
    async () => {
      const isWanted = ({ unanswered }) => unanswered === 'handshake';
      expect(await scheduleWith(isWanted, { faults: 1, maxRuns: 30 })).toMatch(/^\w+:c1@0ms/);
    },
    LONG,
  );

  it(
    'tries each kind at the one message that is no heartbeat',
    async () => {
      const isWanted = ({ unanswered, code }) => unanswered === 'order' && code === 1012;
      expect(await scheduleWith(isWanted, { faults: 1, maxRuns: 30 })).toMatch(/^close:c1@55505ms/);
    },
    LONG,
  );

  it(
    'puts a second fault on a request that only a replacement socket makes',
    async () => {
      const isWanted = ({ unanswered }) => unanswered === 'catch-up';
      expect(await scheduleWith(isWanted, { maxRuns: 70 })).toMatch(/^\w+:c1@.*,\w+:c2@/);
    },
    LONG,
  );

  it(
    'puts a second fault on a replacement socket much later, too',
    async () => {
      const isWanted = ({ number, age }) => number === 2 && age > 60_000;
      expect(await scheduleWith(isWanted, { maxRuns: 70 })).toMatch(/^\w+:c1@.*,\w+:c2@/);
    },
    LONG,
  );

  it('reports a drop where another kind fails in the same way', async () => {
    const scenario = beating(20, (closes) => expect(closes.length).toBe(0));
    const options = { kinds: ['refuse', 'drop'], maxRuns: 30 };
    expect((await rejectionOf(explore(scenario, options))).schedule).toMatch(/^drop:[^,]*$/);
  });
});

describe('the warning at a limit', () => {
  const warningAt = async (maxRuns) =>
    (await warningsOf(() => explore(beating(3), { kinds: KINDS, maxRuns })))[1];

  it('says that no run has failed, before it gives any count of schedules', async () => {
    expect(await warningAt(10)).toContain('after 10 runs. No run has failed. ');
  });

  it('says if not every single fault was tried', async () => {
    expect(await warningAt(10)).toMatch(/Not every single fault was tried: only 9 of \d+\./);
  });

  it('says if every single fault was tried', async () => {
    expect(await warningAt(70)).toContain(' Every single fault was tried. ');
  });

  it('says if the single faults lack only some moments of runUpTo()', async () => {
    async function scenario(network) {
      serve(URL, {});
      connect();
      setInterval(() => {}, 100);
      await network.runUpTo(2000);
    }
    const options = { kinds: ['delay'], faults: 1, maxRuns: 30 };
    const [, warning] = await warningsOf(() => explore(scenario, options));
    expect(warning).toContain('Every single fault was tried, but not with every moment');
  });
});
