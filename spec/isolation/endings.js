// Tests that end badly, each followed by one that must not notice. spec/node/isolation.spec.js runs this
// file under each runner, and expects just the tests whose titles begin with "fails" to fail.
import { createServer } from 'node:http';
import { connections, install, uninstall, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore, simulate } from 'ws-double/explore';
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
} from './world.js';

const [clock] = Object.values(clocks);
let before;
beforeAll(() => {
  before = snapshotWorld();
});

function itLeavesNothing() {
  it('leaves the next test as it was', async () => {
    expect(changesSince(before)).toEqual([]);
    // A late rejection would come now.
    await pause(5);
    install();
    uninstall();
  });
}

describe('a search that times out', () => {
  let changesInHook;
  describe('in its test', () => {
    afterEach(() => {
      changesInHook = changesSince(before);
    });
    it('fails by its time limit', () => explore(reconnecting, ENDLESS), SHORT_LIMIT_MS);
  });
  it("has ended before its test's afterEach", () => expect(changesInHook).toEqual([]));
  itLeavesNothing();
});

describe('a search that times out inside an installation', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());
  it('fails by its time limit', () => explore(reconnecting, ENDLESS), SHORT_LIMIT_MS);
  it('gives the next test its installation', () => expect(connections().count()).toBe(0));
});

describe('a search that its test does not await', () => {
  it('begins', () => {
    explore(reconnecting, ENDLESS);
  });
  itLeavesNothing();
});

function endlessWithDevices(network) {
  const phone = network.device('phone');
  phone.hide(1000);
  phone.open(() => setInterval(() => {}, 1));
  connect();
  return network.run(Number.MAX_SAFE_INTEGER);
}

describe('a simulation that times out', () => {
  it('fails by its time limit', () => simulate(endlessWithDevices), SHORT_LIMIT_MS);
  itLeavesNothing();
});

describe('a simulation that its test does not await', () => {
  it('begins', () => {
    simulate(endlessWithDevices);
  });
  itLeavesNothing();
});

describe('a withMock() that never settles', () => {
  it('fails by its time limit', () => withMock(never), SHORT_LIMIT_MS);
  itLeavesNothing();
});

describe('a withMock() that waits for a socket', () => {
  const wait = () => connections().next({ timeout: Infinity });
  it('fails by its time limit', () => withMock(wait), SHORT_LIMIT_MS);
  itLeavesNothing();
});

describe('an install() in beforeAll', () => {
  beforeAll(() => install());
  afterAll(() => uninstall());
  it('takes a socket', () => {
    connect();
    expect(connections().count()).toBe(1);
  });
  it('fails by its time limit', () => explore(reconnecting, ENDLESS), SHORT_LIMIT_MS);
  it('still has the socket after a search has timed out', () => {
    expect(connections().count()).toBe(1);
  });
});

describe('a spy on setTimeout in a scenario', () => {
  const spies = [];
  afterEach(() => spies.splice(0).forEach((spy) => spy.restore()));
  it('is restored after its test', () =>
    explore(
      (network) => {
        spies.push(spyOnMember(globalThis, 'setTimeout'));
        return reconnecting(network);
      },
      { faults: 1, kinds: ['drop'] },
    ));
  itLeavesNothing();
});

describe('a spy on the fake WebSocket', () => {
  let spy;
  afterEach(() => spy?.restore());
  it('is restored after uninstall()', () => {
    install();
    spy = spyOnMember(globalThis, 'WebSocket');
    uninstall();
  });
  describe('and then', () => {
    beforeAll(() => {
      spy = undefined;
    });
    itLeavesNothing();
  });
});

describe("a fake clock that goes before uninstall(), with a started server's timer on it", () => {
  describe('in the outer block', () => {
    beforeEach(() => install());
    afterEach(() => uninstall());
    describe('in the inner block', () => {
      beforeEach(() => {
        clock.start();
      });
      afterEach(() => {
        clock.stop();
      });
      it('passes', () => {
        serveApp('http://example.test', () => {
          setTimeout(() => {}, 1000);
          return createServer();
        });
      });
    });
  });
  itLeavesNothing();
});

// Vitest charges an uncaught exception to the run, and not to a test.
if (!clocks.Vitest) {
  describe('after a search has timed out', () => {
    it('fails by its time limit', () => explore(reconnecting, ENDLESS), SHORT_LIMIT_MS);
    it('fails by an uncaught exception', async () => {
      setImmediate(() => {
        throw new Error('Uncaught.');
      });
      await pause();
    });
  });
}

if (it.concurrent) {
  describe('a search beside a concurrent test', () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    it.concurrent('has a neighbour that ends first', () => released);
    it.concurrent('goes on when that one ends', async () => {
      const searching = explore(reconnecting, { faults: 1 });
      release();
      expect((await searching).complete).toBe(true);
    });
  });
}
