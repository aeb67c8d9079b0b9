// Verdicts on clients whose page is hidden, whose device sleeps, or whose connection is quiet or silent.
import { connections, serve } from 'ws-double';
import { explore, simulate } from 'ws-double/explore';
import { rejectionOf } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch, startWallClock } from './support/stopwatch.js';
import { openCount } from './support/verdicts.js';

const LONG = 60_000;
const serveEcho = () => serve(URL, { message: (data, it) => it.emitMessage(data) });

describe('in a hidden page', () => {
  /** As y-websocket does, the buggy client measures from the last message. Its twin measures from its ping. */
  const watching = (isSound) => async (network) => {
    serveEcho();
    const socket = connect();
    let heardAt = Date.now();
    let unansweredSince;
    socket.onmessage = () => {
      heardAt = Date.now();
      unansweredSince = undefined;
    };
    await network.heal(0);
    setInterval(() => {
      unansweredSince ??= Date.now();
      socket.send('ping');
    }, 3000);
    setInterval(() => {
      const since = isSound ? (unansweredSince ?? Date.now()) : heardAt;
      if (Date.now() - since > 30_000) socket.close();
    }, 3000);
    await network.run(10);
    await network.heal(1000);
    expect(openCount()).toBe(1);
  };

  it('the timers that wake together run before any reply', async () => {
    const options = { kinds: ['hidden'], faults: 1 };
    expect((await rejectionOf(explore(watching(false), options))).schedule).toMatch(/^hidden:/);
    expect((await explore(watching(true), options)).complete).toBe(true);
  });

  it('a chain of timers is slowed to one a minute from its seventh link', () =>
    simulate(async (network) => {
      serve(URL);
      connect();
      network.device().hide(600_000);
      await network.run(61_000);
      const elapsed = startWallClock();
      const times = [];
      setInterval(() => times.push(elapsed() / 1000), 100);
      await network.run(120_000);
      expect(times).toEqual([1, 2, 3, 4, 5, 6, 59, 119]);
    }));
});

describe('the option absences', () => {
  async function lengthsUnder(options) {
    const lengths = new Set();
    const scenario = async (network) => {
      serve(URL);
      connect();
      const elapsed = startWallClock();
      await network.run(0);
      await network.heal(0);
      const kind = network.faults()[0]?.kind;
      if (kind === 'hidden' || kind === 'sleep') lengths.add(`${kind} ${elapsed() / 1000}`);
    };
    await explore(scenario, { faults: 1, ...options });
    return [...lengths].sort();
  }

  it('is three minutes by default', async () => {
    expect(await lengthsUnder({ kinds: ['hidden', 'sleep'] })).toEqual(['hidden 180', 'sleep 180']);
  });

  it("is also thirty under 'all'", async () => {
    const lengths = await lengthsUnder({ kinds: 'all', except: ['sleep'] });
    expect(lengths).toEqual(['hidden 180', 'hidden 1800']);
  });

  it('is as given', async () => {
    const lengths = await lengthsUnder({ kinds: ['sleep'], absences: [5000, 7000] });
    expect(lengths).toEqual(['sleep 5', 'sleep 7']);
  });

  for (const absences of [[], [0], [1.5], [Infinity], 5000]) {
    it(`cannot be ${JSON.stringify(absences)}`, async () => {
      const { message } = await rejectionOf(lengthsUnder({ kinds: 'all', absences }));
      expect(message).toContain("'absences' must be a list of whole numbers of milliseconds");
    });
  }

  it('is refused without a kind that it is for', async () => {
    const { message } = await rejectionOf(lengthsUnder({ absences: [5000] }));
    expect(message).toContain("is for the kind 'hidden' or 'sleep', which is left out");
  });
});

describe('across a sleep', () => {
  it('the search tries a timer that is overdue on waking, and one that was paused', async () => {
    const firings = new Set();
    const scenario = async (network) => {
      serve(URL);
      connect();
      const [byDate, byPerformance] = [startWallClock(), startStopwatch()];
      setTimeout(() => firings.add(`${byDate()} ${byPerformance()}`), 20_000);
      await network.run(0);
      await network.heal(20_000);
    };
    await explore(scenario, { kinds: ['sleep'], faults: 1 });
    expect(firings).toEqual(new Set(['20000 20000', '180000 0', '200000 20000']));
  });

  it('a client can tell that it has slept, by Date and performance.now()', async () => {
    const scenario = async (network) => {
      serve(URL);
      connect();
      const [byDate, byPerformance] = [startWallClock(), startStopwatch()];
      let hasSlept = false;
      setInterval(() => (hasSlept = byDate() - byPerformance() > 5000), 1000);
      await network.run(1500);
      await network.heal(2000);
      expect(hasSlept).toBe(network.faults().length > 0);
    };
    expect((await explore(scenario, { kinds: ['sleep'], faults: 1 })).complete).toBe(true);
  });

  const noteReturns = (moments) => async (network) => {
    serve(URL);
    connect();
    const elapsed = startWallClock();
    let ticks = 0;
    setInterval(() => ticks++, 400);
    await network.runUpTo(1000);
    const [fault] = network.faults();
    if (fault) moments.add(`${elapsed() - fault.at} ms later, ${ticks > 2 ? 'late' : 'first'}`);
  };

  it('runUpTo() returns at the moment of waking, before any timer, and never earlier', async () => {
    const moments = new Set();
    await explore(noteReturns(moments), { kinds: ['sleep'], faults: 1 });
    expect([...moments]).toEqual(['180000 ms later, first']);
  });

  it('runUpTo() still returns in sleep where a schedule of version 3 says so', async () => {
    const moments = new Set();
    await explore(noteReturns(moments), { schedule: 'sleep:d1@0ms#1,return:r1@0ms#2+1' });
    expect([...moments]).toEqual(['0 ms later, first']);
  });

  it('runUpTo() lets one user act while the scenario has put another to sleep', () =>
    simulate(async (network) => {
      serve(URL);
      connect();
      const elapsed = startWallClock();
      network.device('phone').sleep(60_000);
      await network.runUpTo(1000);
      expect(elapsed()).toBe(1000);
    }));
});

describe('the kind idle', () => {
  const quiet = (pingEveryMs, pass) => async (network) => {
    serve(URL);
    const socket = connect();
    setInterval(() => socket.send('ping'), pingEveryMs);
    await pass(network);
    expect(socket.events).toEqual(['open']);
  };
  const options = { kinds: ['idle'] };
  const forFiveMinutes = (network) => network.run(300_000);

  it('drops a socket that has carried nothing for a minute', async () => {
    const { message } = await rejectionOf(explore(quiet(90_000, forFiveMinutes), options));
    expect(message).toContain('a proxy began to drop each socket that is idle for 60 s');
    expect(message).toMatch(/ 60 s +c1 +-- the proxy dropped it as idle/);
  });

  it('spares one that pings more often', async () => {
    expect((await explore(quiet(55_000, forFiveMinutes), options)).complete).toBe(true);
  });

  it('ends at heal()', async () => {
    const pass = (network) => network.run(30_000).then(() => network.heal(300_000));
    expect((await explore(quiet(90_000, pass), options)).complete).toBe(true);
  });

  it('drops the sockets that replace the first too', () =>
    explore(
      async (network) => {
        serve(URL);
        (function reconnect() {
          connect().onclose = reconnect;
        })();
        await network.run(200_000);
        expect(connections().count()).toBe(4);
      },
      { schedule: 'idle:n1@0ms#1' },
    ));
});

describe('the kind skew', () => {
  it("moves the Date of one device at a time, and no server's", async () => {
    const skews = new Set();
    const scenario = async (network) => {
      const offsets = [];
      serve(URL, { message: (data) => offsets.push((Number(data) - Date.now()) / 60_000) });
      for (const name of ['phone', 'laptop']) {
        network.device(name).open(() => {
          const [socket, madeAt] = [connect(), new Date()];
          socket.onopen = () => socket.send(madeAt.getTime());
        });
      }
      await network.run(0);
      skews.add(`${offsets} after ${network.faults().length}`);
    };
    await explore(scenario, { kinds: ['skew'], faults: 1 });
    const skewed = ['5,0', '-5,0', '0,5', '0,-5'].map((each) => `${each} after 1`);
    expect(skews).toEqual(new Set(['0,0 after 0', ...skewed]));
  });

  /** The buggy client drops news whose time on the server's clock is old by its own. */
  const news = (isSound) => async (network) => {
    serve(URL, { open: (connection) => connection.emitMessage(String(Date.now())) });
    const shown = [];
    connect().onmessage = ({ data }) => (isSound || Date.now() - data < 60_000) && shown.push(data);
    await network.run(1000);
    expect(shown.length).toBe(1);
  };

  it("finds a client that trusts its own clock, and reports in the run's time", async () => {
    const { message } = await rejectionOf(explore(news(false), { kinds: ['skew'] }));
    expect(message).toContain('the device had its clock 300 s ahead');
    expect(message).toMatch(/ 0 s +c1 +received/);
    expect((await explore(news(true), { kinds: ['skew'] })).complete).toBe(true);
  });
});

describe("a connection's point before a timer", () => {
  /** As tRPC does, the client sends in a timer. The buggy one reconnects for that, even after it has left. */
  const batching = (isSound) => async (network) => {
    serve(URL);
    const socket = connect();
    await network.heal(0);
    let hasLeft = false;
    socket.onclose = () => (hasLeft = true);
    setTimeout(() => {
      if (!hasLeft) socket.send('request');
      else if (!isSound) connect();
    }, 10);
    await network.run(100);
    expect(connections().count()).toBe(1);
  };

  it('lets a drop come between a call and the timer that the call has set', async () => {
    expect((await rejectionOf(explore(batching(false)))).schedule).toMatch(/:c1@10ms#t1$/);
    expect((await explore(batching(true))).complete).toBe(true);
  });

  it('is not tried again for each tick of an interval that leaves the connection alone', async () => {
    const times = new Set();
    const scenario = async (network) => {
      serve(URL);
      connect();
      setInterval(() => {}, 10);
      await network.run(1000);
      times.add(network.faults()[0]?.at);
    };
    await explore(scenario, { kinds: ['drop'] });
    expect(times).toEqual(new Set([undefined, 0, 10, 1000]));
  });
});

describe('heal() waits for a browser to give up on', () => {
  /** The client has no limit of its own on a handshake or a close. The buggy one does not retry a first socket. */
  const patient = (isSound) => async (network) => {
    serveEcho();
    let socket;
    let isUnanswered = false;
    (function reconnect() {
      socket = connect();
      isUnanswered = false;
      socket.onmessage = () => (isUnanswered = false);
      socket.onclose = ({ target }) => {
        if (isSound || target.events.includes('open')) setTimeout(reconnect, 20_000);
      };
    })();
    setInterval(() => {
      if (socket.readyState !== WebSocket.OPEN) return;
      if (isUnanswered) socket.close();
      else socket.send('ping');
      isUnanswered = true;
    }, 25_000);
    await network.run(1000);
    await network.heal(120_000);
    expect(openCount()).toBe(1);
  };

  it(
    'a silent handshake and a silent close, so that a sound client passes',
    async () => {
      const kinds = ['silence', 'drop', 'sleep'];
      expect((await explore(patient(true), { kinds, faults: 1 })).complete).toBe(true);
    },
    LONG,
  );

  it('a silent handshake, after which a client that does not retry still fails', async () => {
    const { message } = await rejectionOf(explore(patient(false), { kinds: ['silence'] }));
    expect(message).toMatch(/240 s +c1 +-- the browser gave up waiting[^]*360 s +-- it failed/);
  });

  it('nothing, if the client gives up by itself in time', () =>
    explore(
      async (network) => {
        serve(URL);
        const [socket, elapsed] = [connect(), startWallClock()];
        setTimeout(() => socket.close(), 10_000);
        await network.run(0);
        await network.heal(20_000);
        expect(elapsed()).toBe(20_000);
      },
      { schedule: 'silence:c1@0ms#1' },
    ));
});
