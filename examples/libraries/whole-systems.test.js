// Does what a client says come back to it, once, whatever happens? docs/guides/find-bugs.md has the findings,
// and confirming-systems.test.js repeats each on a real network.
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { socketIo, SYSTEMS } from './whole-systems.js';

const url = 'ws://127.0.0.1:1';
const LONG = { timeout: 300_000 };

/** The kind that each does not survive. */
const FINDINGS = { ShareDB: 'silence' };

for (const [name, { start, join, forgets }] of Object.entries(SYSTEMS)) {
  it(`${name} gives back what was said`, LONG, async () => {
    const scenario = async (network) => {
      const store = {};
      serveApp(url, () => start(1, store));
      const client = join(url);
      client.say('a');
      await network.run(3000);
      await network.heal(400_000);
      client.say('b');
      await network.heal(5000);
      expect(client.heard().slice(forgets ? -1 : 0)).toEqual(forgets ? ['b'] : ['a', 'b']);
    };
    const search = (except) =>
      explore(scenario, { kinds: 'all', faults: 1, except }).catch((it) => it);
    const finding = FINDINGS[name];
    if (finding) expect((await search()).schedule).toMatch(`${finding}:`);
    const result = await search(finding && [finding]);
    expect(result.message ?? result.complete).toBe(true);
  });
}

describe('Socket.IO', LONG, () => {
  const broadcasting = (clientOptions) => async (network) => {
    const { start, join } = socketIo(clientOptions);
    let server;
    serveApp(url, () => (server = start(1)));
    const { heard } = join(url);
    await network.heal(100);
    server.sockets.emit('said', 'a'); // Recovery begins from the last broadcast that came.
    await network.heal(100);
    await network.run(100);
    server.sockets.emit('said', 'b');
    server.sockets.emit('said', 'c');
    await network.run(5000);
    await network.heal(60_000);
    expect(heard()).toEqual(['a', 'b', 'c']);
  };

  it('delivers a broadcast twice, after a second drop during recovery', async () => {
    const scenario = broadcasting({ transports: ['websocket'] });
    expect((await explore(scenario, { kinds: ['drop'], faults: 1 })).complete).toBe(true);
    const { schedule, cause } = await explore(scenario, { kinds: ['drop'] }).catch((it) => it);
    expect(schedule).toMatch(/^drop:c1@.*,drop:c2@/);
    expect(new Set(cause.actual).size).toBeLessThan(cause.actual.length);
  });

  it("stalls, though it looks connected, after a close right behind the upgrade's probe", async () => {
    const scenario = async (network) => {
      const { start, join } = socketIo();
      serveApp(url, () => start(1));
      const { client, say, heard } = join(url);
      await network.run(1000);
      await network.heal(10_000);
      const looksConnected = client.connected;
      say('a');
      await network.heal(5000);
      expect([looksConnected, heard()]).not.toEqual([true, []]);
    };
    const { message } = await explore(scenario, { kinds: ['close'], faults: 1 }).catch((it) => it);
    expect(message).toMatch(/'2probe'[^]*-- close --[^]*'3probe'/);
  });
});
