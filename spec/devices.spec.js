// `network.device()`: what each device has of its own, in every environment.
import { serve } from 'ws-double';
import { explore, simulate } from 'ws-double/explore';
import { rejectionOf, thrownBy } from './support/runner.js';
import { connect, URL } from './support/sockets.js';
import { startStopwatch, startWallClock } from './support/stopwatch.js';
import { warningsOf } from './support/verdicts.js';

const LONG = 60_000;
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Runs a scenario that has a server, a phone and a laptop. */
const withTwoDevices = (scenario) => () =>
  simulate((network) => {
    const server = serve(URL);
    const phone = network.device('phone');
    const laptop = network.device('laptop');
    return scenario({ network, server, phone, laptop });
  });

describe('network.device()', () => {
  it(
    'gives one device for each name, and another for no name',
    withTwoDevices(({ network, phone, laptop }) => {
      expect(network.device('phone')).toBe(phone);
      expect(network.device()).toBe(network.device());
      expect(new Set([phone, laptop, network.device()]).size).toBe(3);
    }),
  );

  for (const name of ['', ' ', 7, null, {}]) {
    it(
      `refuses the name ${JSON.stringify(name)}`,
      withTwoDevices(({ network }) => {
        const { message } = thrownBy(() => network.device(name));
        expect(message).toContain('network.device(): the name must be a word');
      }),
    );
  }

  it('cannot be used after its run', async () => {
    const phone = await withTwoDevices((devices) => devices.phone)();
    expect(thrownBy(() => phone.open(() => {})).message).toContain('device.open(): the run');
    expect(thrownBy(() => phone.hide(1)).message).toContain('device.hide(): the run');
  });
});

describe('device.open()', () => {
  class Client {
    #sockets = [];
    get count() {
      return this.#sockets.length;
    }
    get events() {
      return this.#sockets.flatMap(({ events }) => events);
    }
    connect() {
      this.#sockets.push(connect());
      return this;
    }
    async connectAfter(prepare) {
      await prepare();
      this.connect();
    }
  }

  /** Shows where a client's sockets are, by which of the two devices can drop them. */
  async function expectOnPhone({ network, phone, laptop }, client) {
    await network.run(100);
    laptop.goOffline(1000);
    network.device().goOffline(1000);
    await network.heal(0);
    expect(client.events).toEqual(['open']);
    phone.goOffline(1000);
    await network.heal(0);
    expect(client.events).toEqual(['open', 'close 1006']);
  }

  const WAYS = {
    'that start makes': (phone) => phone.open(() => new Client().connect()),
    'that a method makes': (phone) => phone.open(() => new Client()).connect(),
    'that a method of a frozen object makes'(phone) {
      const client = new Client();
      phone.open(() => Object.freeze({ join: () => client.connect() })).join();
      return client;
    },
    'that a returned function makes': (phone) => phone.open(() => () => new Client().connect())(),
    'that is made after several awaits'(phone) {
      const client = phone.open(() => new Client());
      client.connectAfter(async () => {
        for (let count = 0; count < 10; count++) await null;
      });
      return client;
    },
    'that is made after a timer'(phone) {
      const client = phone.open(() => new Client());
      client.connectAfter(() => sleep(50));
      return client;
    },
  };
  for (const [name, openOn] of Object.entries(WAYS)) {
    it(
      `puts a socket ${name} on the device`,
      withTwoDevices((world) => expectOnPhone(world, openOn(world.phone))),
    );
  }

  it(
    'does the same for what an async start resolves with',
    withTwoDevices(async (world) => {
      const client = await world.network.run(world.phone.open(async () => new Client()));
      await expectOnPhone(world, client.connect());
    }),
  );

  it(
    'keeps two devices apart whose promises take turns',
    withTwoDevices(async (world) => {
      const clients = [world.phone, world.laptop].map((each) => each.open(() => new Client()));
      for (const client of clients) client.connectAfter(async () => await await null);
      await expectOnPhone(world, clients[0]);
    }),
  );

  it(
    'returns a result that can be read, compared and matched',
    withTwoDevices(async ({ network, phone }) => {
      const list = [];
      expect(phone.open(() => 7)).toBe(7);
      expect(phone.open(() => list)).toBe(list);
      expect(phone.open(() => ({ a: 1 }))).toEqual({ a: 1 });
      expect(phone.open(() => new Client()) instanceof Client).toBe(true);
      expect(phone.open(() => new Client()).connect().count).toBe(1);
      const socket = phone.open(() => new WebSocket(URL));
      await network.run(0);
      socket.send('hello');
      expect(socket).toHaveSent('hello');
    }),
  );

  it(
    'throws what start throws, and refuses anything but a function',
    withTwoDevices(({ phone }) => {
      expect(thrownBy(() => phone.open(() => JSON.parse('{'))).name).toBe('SyntaxError');
      expect(thrownBy(() => phone.open({})).message).toContain('must be a function');
    }),
  );
});

describe("a device's fault", () => {
  const tickEvery = (milliseconds) => {
    const elapsed = startWallClock();
    const ticks = [];
    setInterval(() => ticks.push(elapsed()), milliseconds);
    return ticks;
  };

  it(
    'goOffline() fails the handshakes of that device alone, until it is over',
    withTwoDevices(async ({ network, phone, laptop }) => {
      phone.goOffline(1000);
      const [failing, working] = [phone.open(connect), laptop.open(connect)];
      await network.heal(0);
      const later = phone.open(connect);
      await network.run(0);
      expect(failing.events).toEqual(['error', 'close 1006']);
      expect(working.events).toEqual(['open']);
      expect(later.events).toEqual(['open']);
    }),
  );

  it(
    'hide() slows the timers of that device alone',
    withTwoDevices(async ({ network, phone, laptop }) => {
      const [slow, usual] = [phone, laptop].map((each) => each.open(() => tickEvery(400)));
      phone.hide(10_000);
      await network.run(2000);
      expect(slow).toEqual([1000, 2000]);
      expect(usual).toEqual([400, 800, 1200, 1600, 2000]);
    }),
  );

  it(
    'sleep() holds back the timers and the messages of that device alone',
    withTwoDevices(async ({ network, server, phone, laptop }) => {
      const [asleep, awake] = [phone.open(connect), laptop.open(connect)];
      const ticks = phone.open(() => tickEvery(400));
      await network.run(0);
      phone.sleep(5000);
      server.broadcast('news');
      await network.run(4999);
      expect(asleep.events).toEqual(['open']);
      expect(awake.events).toEqual(['open', 'news']);
      await network.heal(0);
      expect(asleep.events).toEqual(['open', 'news']);
      expect(ticks).toEqual([5000]);
    }),
  );

  it(
    "sleep() stops performance.now() on that device alone, and nobody's Date",
    withTwoDevices(async ({ network, phone, laptop }) => {
      const [asleep, awake] = [phone.open(startStopwatch), laptop.open(startStopwatch)];
      const byDate = phone.open(startWallClock);
      for (let count = 0; count < 2; count++) {
        phone.sleep(5000);
        await network.heal(100);
      }
      expect(asleep()).toBe(200);
      expect(awake()).toBe(10_200);
      expect(byDate()).toBe(10_200);
    }),
  );

  for (const method of ['goOffline', 'hide', 'sleep']) {
    it(
      `${method}() lasts until the later end if it is called twice`,
      withTwoDevices(async ({ network, phone }) => {
        const elapsed = startWallClock();
        for (const milliseconds of [2000, 5000, 1000]) phone[method](milliseconds);
        await network.heal(0);
        expect(elapsed()).toBe(5000);
      }),
    );

    it(
      `${method}() refuses a bad time, and then changes nothing`,
      withTwoDevices(({ network, phone }) => {
        for (const time of [undefined, 0, -1, NaN, Infinity, '5']) {
          const { message } = thrownBy(() => phone[method](time));
          expect(message).toContain(`device.${method}(): the time must be a number`);
        }
        expect(network.faults()).toEqual([]);
      }),
    );
  }
});

// Plain Node has no page.
for (const document of [globalThis.document].filter(Boolean)) {
  describe('in one page, each device has its own', () => {
    function listen() {
      const heard = [];
      const note = ({ type }) => heard.push(type);
      for (const type of ['offline', 'online', 'blur', 'focus']) {
        window.addEventListener(type, note);
      }
      document.addEventListener('visibilitychange', note);
      return heard;
    }

    it(
      'navigator.onLine and document.visibilityState',
      withTwoDevices(({ phone, laptop }) => {
        const read = () => `${navigator.onLine} ${document.visibilityState} ${document.hidden}`;
        const before = read();
        phone.goOffline(1000);
        phone.hide(1000);
        expect(phone.open(read)).toBe('false hidden true');
        expect(laptop.open(read)).toBe(before);
        expect(read()).toBe(before);
      }),
    );

    it(
      'events',
      withTwoDevices(async ({ network, phone, laptop }) => {
        const [onPhone, onLaptop, onOwn] = [phone.open(listen), laptop.open(listen), listen()];
        phone.hide(1000);
        network.device().goOffline(1000);
        await network.heal(0);
        expect(onPhone).toEqual(['blur', 'visibilitychange', 'visibilitychange', 'focus']);
        expect(onOwn).toEqual(['offline', 'online']);
        expect(onLaptop).toEqual([]);
      }),
    );

    it(
      'events, which a sleeping device hears as it wakes',
      withTwoDevices(async ({ network, phone }) => {
        const heard = phone.open(listen);
        phone.sleep(1000);
        phone.goOffline(2000);
        await network.run(999);
        expect(heard).toEqual([]);
        await network.heal(0);
        expect(heard).toEqual(['offline', 'online']);
      }),
    );

    it(
      'listeners, which run on their device for an event of the test too',
      withTwoDevices(({ phone, laptop }) => {
        const states = [];
        const note = () => states.push(navigator.onLine);
        for (const each of [phone, laptop]) each.open(() => window.addEventListener('news', note));
        phone.goOffline(1000);
        window.dispatchEvent(new Event('news'));
        expect(states).toEqual([false, true]);
      }),
    );

    it(
      'listeners, which end as the DOM says',
      withTwoDevices(async ({ network, phone }) => {
        const heard = [];
        const [removed, twice] = ['removed', 'twice'].map((name) => () => heard.push(name));
        const controller = new AbortController();
        phone.open(() => {
          const { signal } = controller;
          window.addEventListener('offline', removed);
          window.addEventListener('offline', () => heard.push('once'), { once: true });
          window.addEventListener('offline', () => heard.push('aborted'), { signal });
          window.addEventListener('offline', twice);
          window.addEventListener('offline', twice);
        });
        window.removeEventListener('offline', removed);
        controller.abort();
        for (let count = 0; count < 2; count++) {
          phone.goOffline(1000);
          await network.heal(0);
        }
        expect(heard).toEqual(['once', 'twice', 'twice']);
      }),
    );

    for (const name of ['onblur'].filter((each) => each in window)) {
      it(
        `handler ${name}`,
        withTwoDevices(({ phone, laptop }) => {
          const heard = [];
          phone.open(() => void (window[name] = () => heard.push('phone')));
          laptop.open(() => void (window[name] = () => heard.push('laptop')));
          phone.hide(1000);
          expect(heard).toEqual(['phone']);
        }),
      );
    }

    it('listeners, whose exceptions fail the run', async () => {
      const run = withTwoDevices(({ phone }) => {
        phone.open(() => window.addEventListener('offline', () => JSON.parse('{')));
        phone.goOffline(1000);
      });
      expect((await rejectionOf(run())).cause.name).toBe('SyntaxError');
    });

    for (const name of ['localStorage', 'sessionStorage'].filter((each) => window[each]?.clear)) {
      it(
        name,
        withTwoDevices(({ phone, laptop }) => {
          phone.open(() => {
            window[name].setItem('user', 'bob');
            window[name].theme = 'dark';
          });
          expect(phone.open(() => ({ ...window[name] }))).toEqual({ user: 'bob', theme: 'dark' });
          expect(phone.open(() => window[name].length)).toBe(2);
          expect(laptop.open(() => window[name].getItem('user'))).toBe(null);
          expect(window[name].getItem('user')).toBe(null);
        }),
      );
    }

    it(
      'cookies',
      withTwoDevices(({ phone, laptop }) => {
        phone.open(() => void (document.cookie = 'user=bob'));
        expect(phone.open(() => document.cookie)).toBe('user=bob');
        expect(laptop.open(() => document.cookie)).toBe('');
        expect(document.cookie).not.toContain('bob');
      }),
    );

    it('state, of which nothing is left afterwards', async () => {
      const ownMembers = () =>
        [navigator, document].flatMap((each) => Object.getOwnPropertyNames(each));
      const [before, { addEventListener }] = [ownMembers(), window];
      const heard = await withTwoDevices(({ phone }) => {
        phone.goOffline(1000);
        phone.hide(1000);
        return phone.open(listen);
      })();
      window.dispatchEvent(new Event('online'));
      expect(heard).toEqual([]);
      expect(ownMembers()).toEqual(before);
      expect(window.addEventListener).toBe(addEventListener);
    });
  });
}

// Jest's jsdom has none.
for (const name of ['BroadcastChannel'].filter((each) => each in globalThis)) {
  describe(`a ${name}`, () => {
    it(
      'joins the tabs of one device, and no other device',
      withTwoDevices(async ({ network, phone, laptop }) => {
        const heard = [];
        const join = (who) => () =>
          Object.assign(new BroadcastChannel('chat'), { onmessage: () => heard.push(who) });
        const channels = [phone.open(join('a')), phone.open(join('b')), laptop.open(join('c'))];
        phone.open(connect);
        channels[0].postMessage('hello');
        await network.run(100);
        for (const channel of channels) channel.close();
        expect(heard).toEqual(['b']);
        expect(channels[0].name).toBe('chat');
      }),
    );
  });
}

describe('a search with several devices', () => {
  /** The sound server keeps what it has broadcast, and gives a new socket all of that. */
  const chat = (isSound) => async (network) => {
    const said = [];
    const server = serve(URL, {
      open(connection) {
        if (isSound) for (const text of said) connection.emitMessage(text);
      },
      message(text) {
        said.push(text);
        server.broadcast(text);
      },
    });
    function join() {
      const user = { heard: new Set() };
      (function reconnect() {
        user.socket = new WebSocket(URL);
        user.socket.onmessage = ({ data }) => user.heard.add(data);
        user.socket.onclose = () => setTimeout(reconnect, 5000);
      })();
      return user;
    }
    const alice = network.device('laptop').open(join);
    const bob = network.device('phone').open(join);
    await network.heal(0);
    alice.socket.send('hello');
    await network.run(100);
    await network.heal(10_000);
    expect([...bob.heard]).toEqual(said);
  };
  const options = { kinds: ['offline'], faults: 1 };

  it(
    'finds what one user misses while another speaks, and passes the sound twin',
    async () => {
      const { message, schedule } = await rejectionOf(explore(chat(false), options));
      expect(schedule).toMatch(/^offline:d3@/);
      expect(message).toContain("the device 'phone' went offline for 30 s");
      expect(message).toContain("On the device 'laptop': c1");
      expect((await explore(chat(true), options)).complete).toBe(true);
    },
    LONG,
  );

  it(
    "strikes each device alone, however many there are, and not the scenario's own",
    async () => {
      const struck = new Set();
      const scenario = async (network) => {
        serve(URL);
        const sockets = [...'abcdefg'].map((name) => network.device(name).open(connect));
        await network.run(0);
        const closed = sockets.flatMap(({ readyState }, index) => (readyState > 1 ? index : []));
        if (network.faults().length > 0) struck.add(`${closed}`);
      };
      await explore(scenario, options);
      expect([...struck].sort()).toEqual([...'0123456']);
    },
    LONG,
  );

  it('has as many points for each device with 20 devices as with 10', async () => {
    async function runsFor(count) {
      const scenario = async (network) => {
        serve(URL);
        for (let index = 0; index < count; index++) network.device(`d${index}`).open(connect);
        await network.run(0);
      };
      const [{ runs }] = await warningsOf(() => explore(scenario, options));
      return runs;
    }
    expect(await runsFor(20)).toBeLessThan(2.2 * (await runsFor(10)));
  }, 60_000);
});
