// Node's other ways to wait, under Jest and Vitest. spec/node runs them in plain Node.
import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import { connect, URL } from '../support/sockets.js';
import { clientWith, expectTold, warningsOf } from '../support/verdicts.js';

const [timers, promises, fs, net, zlib, dns, children] = [
  'timers',
  'timers/promises',
  'fs',
  'net',
  'zlib',
  'dns',
  'child_process',
].map((name) => process.getBuiltinModule(`node:${name}`));
const copied = { ...timers, atLoad: setTimeout };
const waitWith = (set) => (milliseconds) => new Promise((resolve) => set(resolve, milliseconds));

const CLIENTS = {
  'node:timers/promises': { sleep: promises.setTimeout },
  'node:timers': { sleep: waitWith(copied.setTimeout) },
  'a global that was copied at load': { sleep: waitWith(copied.atLoad) },
  'a copied interval, which is cleared': {
    sleep: waitWith((resolve, milliseconds) => {
      let ticks = 0;
      const tick = () => ++ticks === 4 && (copied.clearInterval(timer), resolve());
      const timer = copied.setInterval(tick, milliseconds / 4);
    }),
  },
  'a chain of real tasks': {
    async prepare() {
      for (let count = 0; count < 5; count++) await promises.setImmediate();
      await promises.setTimeout(0);
    },
  },
  'a file': { prepare: () => fs.promises.readFile('package.json') },
  zlib: {
    prepare: () =>
      new Promise((resolve) => zlib.gunzip(zlib.gzipSync(new Uint8Array(200_000)), resolve)),
  },
  'a name': { prepare: () => dns.promises.lookup('localhost') },
  'a dynamic import': { prepare: () => import('../support/feed-client.js') },
};

describe('explore() tells a leaky client from a sound one that waits on', () => {
  for (const [name, client] of Object.entries(CLIENTS)) {
    it(name, () => expectTold(clientWith(client)), 60_000);
  }
});

describe('work that may take any time', () => {
  it('is named, with its line', async () => {
    const scenario = () =>
      void children.spawn(process.execPath, ['--version'], { stdio: 'ignore' });
    const [, warning] = await warningsOf(() => explore(scenario));
    expect(warning).toMatch(/a run used another process[^]*other-clocks\.spec\.js:\d+/);
  });
});

describe('a real timer', () => {
  it('that cannot be driven is named, with its line', async () => {
    const idle = new net.Socket();
    const [, warning] = await warningsOf(() =>
      explore(
        (network) => {
          serve(URL);
          connect();
          idle.setTimeout(60_000);
          return network.run(1);
        },
        { faults: 0 },
      ),
    );
    idle.destroy();
    expect(warning).toMatch(/real timer .* still pending[^]*other-clocks\.spec\.js:\d+/);
  });

  it("that is not the run's stays real", async () => {
    let ticks = 0;
    const tick = () => (ticks++, (timer = copied.setTimeout(tick, 2)));
    let timer = copied.setTimeout(tick, 2);
    await warningsOf(() => explore((network) => network.run(3_600_000)));
    const during = ticks;
    await promises.setTimeout(20);
    copied.clearTimeout(timer);
    expect([during < 100_000, ticks > during]).toEqual([true, true]);
  });
});
