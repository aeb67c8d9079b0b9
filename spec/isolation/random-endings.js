// A seeded property: however a test ends, the next one finds the world as it was. Each case draws its work,
// its ending, the stage at which it ends, and spies and a fake clock that come and go around our patches.
// spec/node/isolation.spec.js runs this file under each runner.
import http from 'node:http';
import { flushServersAsync, install, uninstall, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { clocks, pause } from '../support/runner.js';
import { connect } from '../support/sockets.js';
import { spyOnMember } from '../support/spies.js';
import {
  changesSince,
  ENDLESS,
  never,
  reconnecting,
  SHORT_LIMIT_MS,
  snapshotWorld,
  useRealHost,
} from './world.js';

const SEED = Number(process.env.ISOLATION_SEED ?? 36);
const CASES = Number(process.env.ISOLATION_CASES ?? 60);

let state = SEED;
function draw(choices) {
  state = (state * 48_271) % 2_147_483_647;
  return choices[Math.floor((state / 2_147_483_647) * 1e6) % choices.length];
}

const [clock] = Object.values(clocks);
const spyingOn = (owner, name) => () => spyOnMember(owner, name).restore;

/** Each puts something over a member that we patch, and returns what removes it. */
const COVERS = {
  'a spy on setTimeout': spyingOn(globalThis, 'setTimeout'),
  'a spy on Math.random': spyingOn(Math, 'random'),
  'a spy on http.request': spyingOn(http, 'request'),
  'a spy on fetch': () => (globalThis.fetch ? spyingOn(globalThis, 'fetch')() : () => {}),
  'a fake clock'() {
    clock.start();
    return clock.stop;
  },
};

function drawCase() {
  const work = draw(['install', 'withMock', 'explore', 'explore']);
  const onTimers = draw(['a spy on setTimeout', 'a fake clock']);
  const other = draw(['a spy on Math.random', 'a spy on http.request', 'a spy on fetch']);
  const covers = draw([[onTimers, other], [other, onTimers], [onTimers], [other]]).map((name) => {
    // A search refuses a clock that comes or goes inside it.
    const isClockOfSearch = work === 'explore' && name === 'a fake clock';
    return {
      name,
      added: isClockOfSearch ? 'before' : draw(['before', 'inside']),
      removed: isClockOfSearch ? 'after' : draw(['inside', 'after']),
    };
  });
  return {
    work,
    covers,
    node: draw([true, false]),
    stage: draw(['begun', 'served', 'connected']),
    ending: draw([
      'passes',
      'passes and leaves its work',
      'fails by throwing',
      'fails by its time limit',
    ]),
  };
}

function titleOf({ work, covers, node, stage }) {
  const parts = covers.map(({ name, added, removed }) => `${name} (${added}, ${removed})`);
  return `${work}${node ? ' with node' : ''}, ${stage}, with ${parts.join(' and ')}`;
}

// The cases serve the URL of a real server, which must hear nothing.
const realHost = useRealHost();
let before;
beforeAll(() => {
  before = snapshotWorld();
});

for (let number = 1; number <= CASES; number++) {
  const drawn = drawCase();
  describe(`case ${number} of seed ${SEED}: ${titleOf(drawn)}`, () => defineCase(drawn));
}

function defineCase({ work, covers, node, stage, ending }) {
  const removers = new Map();
  let serverTicks = 0;
  let hasCovered = false;

  function addCovers(when) {
    for (const cover of covers.filter(({ added }) => added === when)) {
      removers.set(cover, COVERS[cover.name]());
    }
  }

  function removeCovers(when) {
    for (const [cover, remove] of removers) {
      if (when !== 'after' && cover.removed !== when) continue;
      removers.delete(cover);
      remove();
    }
  }

  function startServer() {
    setInterval(() => serverTicks++, work === 'explore' ? 500 : 1);
    return http.createServer((_, response) => response.end()).on('upgrade', () => {});
  }

  /** Goes as far as the case's stage. */
  async function act(letTimePass) {
    if (stage !== 'begun') serveApp(realHost.url, startServer);
    const isFirst = !hasCovered;
    hasCovered = true;
    if (isFirst) addCovers('inside');
    if (stage === 'connected') {
      connect(realHost.url.replace('http', 'ws'));
      http.get(realHost.url).on('error', () => {});
      await letTimePass();
    }
    if (isFirst) removeCovers('inside');
  }

  function begin(reachStage) {
    const isEndless = ending !== 'passes';
    if (work === 'explore') {
      const scenario = async (network) => {
        await act(() => network.run(3));
        reachStage();
        await reconnecting(network);
      };
      return explore(scenario, { ...(isEndless ? ENDLESS : { faults: 0 }), install: { node } });
    }
    const body = async () => {
      await act(flushServersAsync);
      reachStage();
      if (isEndless) await never();
    };
    if (work === 'withMock') return withMock(body, { node });
    install({ node });
    return body();
  }

  describe('its test', () => {
    afterEach(() => {
      if (work === 'install') uninstall();
      removeCovers('after');
    });
    const isTimedOut = ending === 'fails by its time limit';
    it(
      ending,
      async () => {
        addCovers('before');
        let reachStage;
        const reached = new Promise((resolve) => (reachStage = resolve));
        const working = begin(reachStage);
        await (isTimedOut || ending === 'passes' ? working : Promise.race([reached, working]));
        if (ending === 'fails by throwing') throw new Error('Thrown.');
      },
      isTimedOut ? SHORT_LIMIT_MS : 30_000,
    );
  });

  describe('the next test', () => {
    it('finds nothing left', async () => {
      expect(changesSince(before)).toEqual([]);
      const ticks = serverTicks;
      await pause(3);
      expect(serverTicks).toBe(ticks);
      expect(realHost.heard).toEqual([]);
    });
  });
}
